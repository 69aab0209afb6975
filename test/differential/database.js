// A SQLite database in memory, with random rows, for the programs of generator/queries.js.
import { createRequire } from "node:module";
import path from "node:path";
import { generateDatabaseProgram } from "./generator/queries.js";
import { loadSupport, supportFolder } from "./observe.js";

const requireLibrary = createRequire(path.join(supportFolder, "tables.ts"));
const CODES = ["a", "B", "ab", "b1", "B2", "1", "b3"];

function randomRows(dice) {
  const rows = CODES.map((code, id) => [
    id,
    `'${code}'`,
    dice.pick(["'a'", "'A'", "'b'"]),
    dice.pick(["NULL", 1, 2, 2]),
    dice.below(3),
  ]);
  return rows.filter(() => dice.chance(75));
}

/** Every change of batch-write assumes that no write fails. A run in which one does is not compared. */
function isApplied({ safety, transform, assumption }) {
  return (
    safety === "safe" ||
    (transform === "batch-write" && /^assumes the loop does not fail half-way[^;]*' writes$/.test(assumption))
  );
}

export async function databaseFamily() {
  const tables = await loadSupport("tables.ts", requireLibrary);
  const { DataSource } = requireLibrary("typeorm");
  const source = await new DataSource({ type: "sqljs", entities: [tables.Book], synchronize: true }).initialize();
  const engine = source.driver.databaseConnection;
  const database = {
    clients: {
      source,
      books: source.getRepository(tables.Book),
      db: requireLibrary("drizzle-orm/sql-js").drizzle(engine),
    },
    require: (name) => (name === "./tables" ? tables : requireLibrary(name)),
    dump: () => ` table ${JSON.stringify(engine.exec("SELECT * FROM book ORDER BY id")[0]?.values)}`,
    fill(dice) {
      const inserts = randomRows(dice).map((row) => `INSERT INTO book VALUES (${row});`);
      engine.run(`DELETE FROM book; ${inserts.join("")}`);
    },
  };
  return { generate: generateDatabaseProgram, database, options: { select: isApplied } };
}
