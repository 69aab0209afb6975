// Programs in which a loop reaches a read through layers that pass it on, check it, map it, skip it or write beside it.

const READS = [
  { code: "books.findOneBy({ id: KEY })", gives: "row" },
  { code: "books.findOneByOrFail({ id: KEY })", gives: "row" },
  { code: "books.findOne({ where: { id: KEY, shelfId } })", gives: "row" },
  { code: "books.findOneBy({ code: `B${KEY}` })", gives: "row" },
  { code: 'books.find({ where: { shelfId: KEY }, order: { id: "ASC" } })', gives: "rows" },
  { code: "books.countBy({ sequelId: KEY })", gives: "value" },
  { code: "books.existsBy({ id: KEY })", gives: "value" },
];

/** For each kind of result, what a layer may go on to do with `found`, and the kind that it then gives. */
const ENDINGS = {
  row: [
    ["return found;", "row"],
    ["return found ?? undefined;", "row"],
    ["if (!found) throw new Error(`no ${id}`);\nreturn found;", "row"],
    ['if (!found) {\nconsole.log("missed", id);\nreturn null;\n}\nreturn found;', "row"],
    ["if (found && found.shelfId === shelfId + 1) throw new Error(`forbidden ${id}`);\nreturn found;", "row"],
    ["return found?.copies;", "value"],
    ["if (!found) return null;\nconst title = found.title.toUpperCase();\nreturn { title, id };", "value"],
    ['console.log("read", id);\nreturn found;', "row"],
    ["if (found) found.copies += id;\nreturn found;", "row"],
  ],
  rows: [
    ["return found;", "rows"],
    ["return found[0];", "row"],
    ["return found.map((book) => book.title);", "value"],
    ["if (found.length === 0) throw new Error(`empty ${id}`);\nreturn found;", "rows"],
    ["return found.reverse();", "rows"],
  ],
  value: [
    ["return found;", "value"],
    ["if (!found) throw new Error(`nothing for ${id}`);\nreturn found;", "value"],
    ["return [id, found];", "value"],
  ],
};

const OPENINGS = [
  "",
  "",
  "",
  "if (id % 3 === 0) throw new Error(`bad ${id}`);",
  "if (shelfId > 3) throw new Error(`shut`);",
];
/** Only the innermost layer has the table. Whether a write is to the row that was read depends on the read's key. */
const WRITES = [
  "await this.books.update({ id }, { copies: id + shelfId });",
  'await this.books.increment({ id }, "copies", 1);',
  "await this.books.update({ id: id + 1 }, { copies: 9 });",
  "await this.books.delete({ id });",
];
const KEYS = ["id", "id", "id", "id + 1", "id % 4"];

const LOOPS = [
  "for (const id of ids) out.push(await CALL);",
  "for (const id of ids) {\nif (id < 50) continue;\nout.push(await CALL);\n}",
  "for (const id of ids) {\nif (isDue(id)) out.push(await CALL);\n}",
  "for (const id of ids) {\ntry {\nout.push(await CALL);\n} catch (error) {\nout.push(String(error));\n}\n}",
  "for (const id of ids) {\nconst result = await CALL;\nif (!result) break;\nout.push(result);\n}",
  "for (const id of new Set(ids)) out.push(await CALL);",
  "out.push(await Promise.allSettled(ids.map((id) => CALL)));",
];

const ID_LISTS = [[], [1], [99], [1, 2, 4, 5, 7, 8], [7, 1, 7, 99, 13, 1, 2, 55], [97, 98, 100, 101, 103]];

function layerOf(dice, index, inner) {
  const call = inner.code.replace("KEY", dice.pick(KEYS));
  const [ending, gives] = dice.pick(ENDINGS[inner.gives]);
  const isBranch = inner.gives === "row" && dice.chance(20);
  const read = `const found = ${isBranch ? `id > 6 ? await ${call} : null` : `await ${call}`};`;
  const steps = index === 0 && dice.chance(30) ? [read, dice.pick(WRITES)] : [read];
  if (dice.chance(20)) steps.reverse();
  const body = dice.chance(25) ? undefined : [dice.pick(OPENINGS), ...steps, ending].filter(Boolean).join("\n");
  const receiver = index === 0 ? "books: Books" : `inner: Layer${index - 1}`;
  const text = [
    `class Layer${index} {`,
    `constructor(private readonly ${receiver}) {}`,
    `async get(id: number, shelfId: number) {\n${body ?? `return ${call};`}\n}`,
    "}",
  ].join("\n");
  return { text, code: "this.inner.get(KEY, shelfId)", gives: body ? gives : inner.gives };
}

/** A module whose `run` gives what the loop collected and how it ended. It makes one read for each item at most. */
export function generateLayeredProgram(dice) {
  const read = dice.pick(READS);
  const layers = [];
  let inner = { ...read, code: `this.${read.code}` };
  for (let index = 0, depth = 1 + dice.below(3); index < depth; index++)
    layers.push((inner = layerOf(dice, index, inner)));
  const made = layers.reduce((code, _, index) => `new Layer${index}(${code})`, "await openBooks()");
  return [
    'import { type Books, openBooks } from "../batch-fetch/support/library";',
    'import { attempt } from "../support/tools";',
    "let asked = 0;\nconst isDue = (id: number) => ++asked > id + 5;",
    ...layers.map(({ text }) => text),
    `export async function collect(top: Layer${layers.length - 1}, ids: number[], shelfId: number, out: unknown[]) {`,
    dice.pick(LOOPS).replace("CALL", `top.get(id, ${dice.pick(["shelfId", "shelfId", "id % 6"])})`),
    "}",
    "export async function run() {",
    `const [top, out] = [${made}, [] as unknown[]];`,
    `const ids: number[] = JSON.parse("${JSON.stringify(dice.pick(ID_LISTS))}");`,
    `return [await attempt(() => collect(top, ids, ${dice.pick([1, 1, 4])}, out)), out];`,
    "}",
  ].join("\n");
}
