// Programs that read and write a table. Their effects keep one order however long a query takes: `safe` trusts that.
import { Dice } from "./dice.js";
import { finish } from "./program.js";
import { steps } from "./statements.js";
import { Writer } from "./writer.js";

const LIBRARIES = [
  [/\b(?:Book|Books|Source|Drizzle|bookOf|bookTable)\b/g, "./tables"],
  [/\b(?:eq|and)(?=\()/g, "drizzle-orm"],
];

/** A loop, with a number `$key` and a string `$code` that follow from its item. */
const LOOPS = [
  ["%each $x $xs:nums nums statement", "«$x ¦ $x ¦ $x + 1 ¦ $x + $num»", "`b${$x}`"],
  [
    "%each $x $xs:rows rows statement",
    "«$x.id ¦ $x.id ¦ $x.tags.length ¦ ($x.tags[0] ?? 0) ¦ $x.tags[0] ¦ +$x.tags[1].toFixed()»",
    "$x.key",
  ],
  ["%each $x $xs:strs strs statement", "$x.length", "«$x ¦ $x ¦ $x.toUpperCase()»"],
  ["for (const $x of $xs:set) {", "$x", "String($x)"],
];

const FILTER = "«¦¦¦, copies: 1 ¦ , copies: $num ¦ , title: $str»";
const READS = [
  `const @found = await $books.«findOneBy({ «id: $key ¦ id: $key ¦ code: $code»${FILTER} }) ¦ findOne({ where: { shelf: $key }, order: { id: "«ASC¦DESC»" } })»;\n%found @found`,
  "const @found:book = await $books.findOneByOrFail({ «id: $key ¦ code: $code» });\n%use @found",
  "^function @fetch(@from: Books, @id: number) { return @from.findOneBy({ id: @id }); }\nconst @found = await @fetch($books, $key);\n%found @found",
  `const @all:shelf = await $books.find({ where: { «shelf: $key ¦ shelf: $key ¦ title: $code»«¦¦, copies: $num» }, order: { «id: "DESC" ¦ copies: "ASC", id: "ASC"» }«¦¦¦, take: 1 ¦ , skip: 1» });\n%use @all`,
  `emit(await $books.«countBy ¦ existsBy»({ «shelf: $key ¦ id: $key ¦ code: $code»${FILTER} }));`,
  "emit(await $books.findOne({ where: { id: $key }, select: { «title: true ¦ id: true, copies: true» } }));",
  "const [@found] = await $db.select().from(bookTable).where(«eq(bookTable.id, $key) ¦ eq(bookTable.code, $code) ¦ and(eq(bookTable.id, $key), eq(bookTable.copies, $num))»)«¦.limit(1)»;\n%found @found",
  "keep(await $db.select(«¦{ title: bookTable.title }»).from(bookTable).where(eq(bookTable.shelf, $key)).orderBy(bookTable.id));",
  "const @where = { id: $key };\n«¦¦@where.id++;»\nconst @found = await $books.findOneBy(@where);\n%found @found",
];

const WRITES = [
  "await $books.update({ «id: $key ¦ id: $key ¦ shelf: $key ¦ code: $code ¦ id: $key + 1 ¦ copies: 1» }, { «copies: 7 ¦ copies: $num ¦ shelf: $num ¦ title: $str» });",
  "await $books.delete({ «id: $key ¦ shelf: $key ¦ code: $code ¦ id: 2» });",
  "await $books.insert({ id: «($key) + 10 ¦ $key», code: `c${$key}`, title: $str, shelf: $num, copies: $small });",
  "await $db.«delete(bookTable) ¦ update(bookTable).set({ copies: $num })».where(eq(bookTable.«id ¦ shelf», $key));",
  "await $books.increment({ id: $key }, 'copies', 1);",
  "^async function @wipe(@from: Books, @id: number) { await @from.delete({ id: @id }); }\nawait @wipe($books, «$key ¦ 3»);",
];

const LOOP_BODIES = [
  "%any\n$read\n%any",
  "%any\n$read\n%any",
  "%guard\n$read\n%any",
  "%guard «$set.delete($key) ¦ $stock.ticket % 2 > 0 ¦ $cheap»\n%guard ($key) > $digit\n$read",
  "«¦¦$write»\n%each @inner $ys:nums nums statement\n$read\n%any\n}\n«¦$write»",
  "if ($cheap) {\n$read\n}\n%any",
  "try {\n$read\n} catch (error) {\ncaught(error);\n}",
  "$read\n$write",
  "$write\n$read",
  "%any\n$write\n%any",
  "$write",
];

const OTHERS = [
  "%threaten\nconst @all = await Promise.all($xs:nums.map(«(@id) => $books.findOneBy({ id: @id }) ¦ async (@id) => (await $books.findOneBy({ id: @id }))?.title»));\nkeep(@all);",
  "%threaten\nconst @found = await $books.findOneBy({ id: $id:num });\n%any\n«¦¦await $books.delete({ id: $id });»\n%guard\nemit(@found);",
  `%threaten
   «return ¦ const @result =» await $from:source.transaction(async (@manager) => {
     %any
     if ($test:cheap) «return 0 ¦ return $small ¦ throw new Refusal("no")»;
     await @manager.update(Book, { id: $num }, { copies: 9 });
     return @manager.countBy(Book, { copies: 9 });
   });
   emit($small);`,
  "%threaten\nconst @jobs = [];\nfor (const @id of $xs:nums) {\n«¦¦if ($cheap) continue;»\n@jobs.push($books.findOneBy({ id: @id }));\n}\nkeep(await Promise.all(@jobs));",
];

/** `%found name`: uses a row that may be missing. */
function found(writer, name) {
  const missing = "«if (!$it) continue; ¦ if (!$it) break; ¦ if (!$it) throw new Refusal('missing');»";
  const ownWrite = "«¦¦¦¦await $books.«save($it) ¦ update({ id: $it.id }, { copies: $it.copies + 1 })»;»";
  const uses = `const @book:book = $it;\n%use @book\n${ownWrite}`;
  const orCreate = "if (!$it) await $books.insert(bookOf($num));";
  writer.write(`«${missing}\n${uses} ¦ if ($it) {\n${uses}\n} ¦ emit($it); ¦ keep($it); ¦ ${orCreate}»`, { it: name });
}

function loopOverQueries(writer) {
  const { dice } = writer;
  const [opening, key, code] = dice.pick(LOOPS);
  const body = dice
    .pick(LOOP_BODIES)
    .replace("$read", () => dice.pick(READS))
    .replaceAll("$write", () => dice.pick(WRITES));
  const template = `%threaten\n${opening}\n${body}\n}`.replaceAll("$key", () => key).replaceAll("$code", () => code);
  writer.write(template, { x: writer.freshName("item") });
}

export function generateDatabaseProgram(seed) {
  const dice = new Dice(seed);
  const pattern = (writer) => writer.write("emit($num);");
  const writer = new Writer(dice, {
    mode: "async",
    isMethod: dice.chance(20),
    hasOneTask: true,
    steps: { ...steps, found, pattern },
  });
  if (dice.chance(75)) loopOverQueries(writer);
  else writer.write(dice.pick(OTHERS));
  return finish(writer, seed, { libraries: LIBRARIES });
}
