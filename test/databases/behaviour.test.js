// What the analysis is told of a query: the size of its result, and which of its arguments it reads.
import { expect, test } from "vitest";
import { effectsOf, Scale, sizeOf } from "../../src/analysis/index.js";
import { compileModules } from "./support.js";

const prelude = `import { and, count, eq } from "drizzle-orm";
  import { books, type Database } from "./support/databases/drizzle";
  declare const db: Database, id: number;`;

const cases = [
  ["large", `db.select().from(books).where(eq(books.shelf, id))`],
  ["large", `db.select().from(books).limit(500)`],
  ["large", `db.select({ shelf: books.shelf, total: count() }).from(books).groupBy(books.shelf)`],
  ["large", `db.select({ first: books.id }).from(books)`],
  ["small", `db.select().from(books).limit(20)`],
  ["small", `db.select().from(books).where(eq(books.id, id))`],
  ["small", `db.select({ total: count() }).from(books)`],
];

const { sizes, converters } = compileModules({
  sizes: `${prelude}\n${cases.map(([, code]) => `await «${code}»;`).join("\n")}`,
  converters: `${prelude}
    let shown = 0;
    export class Price { toJSON() { shown++; return 1; } }
    declare const anything: object;
    await «db.select({ total: count() }).from(books).where(and(eq(books.shelf, id), eq(books.slot, id)))»;
    await «db.select().from(books).where(and(eq(books.shelf, anything)))»;
    await «db.query.books.findMany({ where: id > 0 ? eq(books.shelf, id) : undefined, orderBy: [books.id], limit: 1 })»;
    await «db.query.books.findMany({ where: eq(books.shelf, id), limit: anything as number })»;`,
});

test.each(cases.map((each, i) => [...each, i]))("%s: %s", (scale, _, i) => {
  expect(sizeOf(sizes.analysis, sizes.calls[i]).scale).toBe(Scale[scale]);
});

test("an operator that is written in place runs a `toJSON` only on the values that it is given", () => {
  const { analysis, calls } = converters;
  const opaque = calls.map((call) => effectsOf(analysis, call).opaque.map((node) => node.getText()));
  expect(opaque.map((texts) => [...new Set(texts)])).toEqual([
    [],
    ["eq(books.shelf, anything)"],
    [],
    [calls[3].getText()],
  ]);
});
