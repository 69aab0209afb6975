// Programs for parallel-reads and narrow-query: reads in a row, and the ways in which code uses a list of rows.
import { Dice } from "./dice.js";
import { finish } from "./program.js";
import { steps } from "./statements.js";
import { Writer } from "./writer.js";

const LIBRARIES = [
  [/\b(?:Book|Books|Source|Drizzle|bookOf|bookTable)\b/g, "./tables"],
  [/\b(?:eq|desc)(?=\()/g, "drizzle-orm"],
];

const READ =
  `«$books.countBy({ «shelf: $num ¦ copies: $digit ¦ title: $str» }) ¦ $books.count() ¦ $books.findOneBy({ id: $num })
  ¦ $books.findOneByOrFail({ id: $digit }) ¦ $books.existsBy({ copies: $num })
  ¦ $db.select().from(bookTable).where(eq(bookTable.shelf, $num)).orderBy(bookTable.id)»`.replaceAll("\n ", "");

const HELPERS = [
  "^async function @look(@from: Books) { return (await @from.findOneBy({ id: 1 }))?.title; }",
  "^async function @look(@from: Books) { if (!(await @from.existsBy({ id: 2 }))) throw new Refusal('gone'); return 2; }",
  "^function @look(@from: Books) { return @from.countBy({ copies: 1 }); }",
  "^async function @look(@from: Books) { await @from.delete({ id: 3 }); return @from.count(); }",
  "^async function @look(@from: Books) { emit(await @from.count()); return 1; }",
  "^async function @look(@from: Books) { return (await @from.findOneBy({ id: 9 })) ?? @from.save(bookOf(9)); }",
  "^async function @look(@from: Books) { return (await @from.findBy({ id: 2 }))[0].title; }",
];

const BETWEEN =
  "«¦¦¦¦%any ¦ %guard ¦ const @note = [@first]; ¦ const @note = $num; ¦ await $books.delete({ id: $digit });»";
const VALUE = `«await ${READ} ¦ await ${READ} ¦ await @look($books) ¦ $cheap ? await ${READ} : null»`;

const IN_A_ROW = [
  `const @first = ${VALUE};\n${BETWEEN}\nconst @second = ${VALUE};\nkeep([@first, @second]);`,
  `const @first = ${VALUE};\nconst @second = ${VALUE};\n${BETWEEN}\nconst @third = ${VALUE};\nkeep([@first, @second, @third]);`,
  `keep({ one: ${VALUE}, «¦¦size: $num, »other: ${VALUE} });`,
  `keep(await Promise.all([${VALUE}, ${VALUE}]));`,
  `const [@first, @second] = await Promise.all([${READ}, $books.count()]);\n${BETWEEN}\nconst @third = ${VALUE};\nkeep([@first, @second, @third]);`,
];

const LISTS = [
  `$books.find({ «¦where: { shelf: $num }, ¦ where: { title: $str }, »order: { «id: "DESC" ¦ copies: "ASC", id: "ASC"» }«¦¦¦¦, take: 2 ¦ , skip: 1» })`,
  "$db.select().from(bookTable)«¦.where(eq(bookTable.shelf, $num))».orderBy(«bookTable.id ¦ desc(bookTable.id)»)«¦¦¦¦.limit(2)»",
];

const TEST = `«@book.copies «=== ¦ !== ¦ > ¦ <=» «$digit ¦ $digit ¦ $num» ¦ @book.shelf «=== ¦ !==» «null ¦ 2 ¦ $num»
  ¦ @book.title === «"a" ¦ $str» ¦ @book.copies > 0 && «@book.shelf === 2 ¦ @book.id % 2 === 0 ¦ $cheap»
  ¦ [1, $digit].includes(«@book.copies ¦ @book.id»)»`.replaceAll("\n ", "");

const USES = [
  "emit(@rows.length);",
  "emit(@rows.length «> 0 ¦ === 0 ¦ > 1 ¦ >= 1 ¦ < 1»);",
  "if («@rows.length ¦ !@rows.length») emit(1);",
  "keep(@rows«[0] ¦ [1] ¦ .at(0) ¦ .at(-1) ¦ .slice(0, 2) ¦ .slice(1, 3) ¦ .slice(0, -1) ¦ .slice(0, $num)»);",
  `keep(@rows.«filter ¦ find ¦ some ¦ every»((@book) => ${TEST}));`,
  `emit(@rows.filter((@book) => ${TEST}).length);`,
  "keep(@rows.map((@book) => «@book.title ¦ @book.shelf ¦ [@book.id, @book.copies] ¦ ({ ...@book }) ¦ @book»));",
  "^function @label(@it: { title: string }) { return «@it.title ¦ JSON.stringify(@it)»; }\nfor (const @book of @rows) emit(@label(@book));",
];

function programFrom(seed, template) {
  const dice = new Dice(seed);
  const pattern = (writer) => writer.write("emit($num);");
  const options = { mode: "async", isMethod: dice.chance(20), hasOneTask: true, steps: { ...steps, pattern } };
  const writer = new Writer(dice, options);
  writer.write(`%threaten\n${template(dice)}`);
  return finish(writer, seed, { libraries: LIBRARIES });
}

export function generateReadsInARow(seed) {
  return programFrom(seed, (dice) => `${dice.pick(HELPERS)}\n${dice.pick(IN_A_ROW)}`);
}

export function generateUsesOfRows(seed) {
  return programFrom(seed, (dice) => {
    const list = dice.pick(LISTS);
    if (dice.chance(15))
      return `const @first = await $from:books.countBy({ copies: $n:num });\n${BETWEEN}\nemit([@first, await $from.countBy({ copies: $n })]);`;
    const more = dice.chance(20) ? dice.pick(USES.slice(0, 4)) : "";
    return `const @rows = await ${list};\n«¦¦%any ¦ %guard»\n${dice.pick(USES)}\n${more}`;
  });
}
