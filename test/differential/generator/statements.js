// The `%` steps of a template: loops of every form, and whatever else may stand between a pattern's statements.
import { aliasOf, hazardTo } from "./hazards.js";
import { OBJECT_TYPES, TYPES } from "./values.js";

const ITEM_TYPES = { nums: "num", strs: "str", rows: "row", grid: "nums", set: "num" };
const MAX_LINES = 24;

const STATEMENT_LOOPS = [
  "for (const $x of $xs) {",
  "for (const $x of $xs) {",
  "for (const $x of $xs) {",
  "for (let @i::num = 0; @i < $xs.length; @i++) {\nconst $x = $xs[@i];",
  "for (let @i = $xs.length - 1; @i >= 0; @i--) {\nconst $x = $xs[@i];\nif ($x === undefined) continue;",
  "for (const [@i::num, $x] of $xs.entries()) {",
  "for (const $x of «[...$xs] ¦ $xs.slice(1) ¦ new Set($xs) ¦ $xs.values()») {",
  "let @i = 0;\nwhile (@i < $xs.length) {\nconst $x = $xs[@i++];",
];

/** The opening, the closing, and how to leave one turn. */
const CALLBACK_LOOPS = [
  ["$xs.forEach(($x«¦, @i::num») => {", "});", "return;"],
  ["$xs.forEach(($x) => {", "});", "return;"],
  ["emit($xs.«map ¦ filter ¦ some ¦ findIndex ¦ flatMap»(($x) => {", "return 0;\n}));", "return 1;"],
  ["emit($xs.reduce((@sum: number, $x) => {", "return 1;\n}, 0));", "return 2;"],
  ["emit([...$xs].sort(($x) => {", "return -1;\n}).length);", "return 1;"],
  ["emit(Array.from($xs, ($x) => {", "return 0;\n}));", "return 1;"],
];

const ASYNC_LOOPS = [
  ["await Promise.«all ¦ all ¦ allSettled»($xs.map(async ($x) => {", "}));", "return;"],
  ["const @jobs = $xs.map(async ($x) => {", "}).map((job) => job.catch(caught));", "return;"],
];

function functionFrame({ frames }) {
  return frames.findLast(({ isFunction }) => isFunction);
}

function modeOf(writer) {
  const frame = functionFrame(writer);
  return frame ? frame.mode : writer.mode;
}

function openLoop(writer, holes, only) {
  const { dice } = writer;
  if (only === "statement" || dice.chance(65)) {
    writer.write(dice.pick(STATEMENT_LOOPS), holes);
    const label = dice.chance(12) ? writer.freshName("outer") : undefined;
    const head = writer.lines.findLastIndex((line) => line.endsWith("{"));
    if (label) writer.lines[head] = `${label}: ${writer.lines[head]}`;
    return Object.assign(writer.frame, { isLoop: true, label });
  }
  const isAsync = modeOf(writer) === "async" && dice.chance(50);
  const [opening, closer, exit] = dice.pick(isAsync ? ASYNC_LOOPS : CALLBACK_LOOPS);
  writer.write(opening, holes);
  return Object.assign(writer.frame, { closer, exit, mode: isAsync ? "async" : "plain" });
}

/** `%each item list type`: opens a loop over that list. */
function each(writer, x, xs, type, only) {
  const frame = openLoop(writer, { x, xs }, only);
  frame.variables.push({ text: x, type: ITEM_TYPES[type] });
}

/** `%loop`: opens any loop. */
function loop(writer) {
  const { dice } = writer;
  if (dice.chance(15)) {
    writer.write(
      "«for (let @i::num = 0; @i < $small; @i++) { ¦ for (const @key::str in $dict) { ¦ for (const @n::num of $set) {»",
    );
    return void Object.assign(writer.frame, { isLoop: true });
  }
  if (dice.chance(5)) {
    const turn = writer.freshName("turn");
    writer.write(`let ${turn} = 0;\ndo {`);
    return void Object.assign(writer.frame, { isLoop: true, closer: `} while (++${turn} < 3);` });
  }
  const type = dice.pick(["nums", "nums", "nums", "rows", "strs", "grid"]);
  each(writer, writer.freshName(dice.pick(["x", "item", "value"])), writer.variable(type).text, type);
}

function exitOf(writer) {
  const home = functionFrame(writer);
  const loops = writer.frames.slice(writer.frames.indexOf(home) + 1).filter(({ isLoop }) => isLoop);
  const label = loops.find((frame) => frame.label)?.label;
  const jumps = loops.length > 0 ? ["continue;", "continue;", "break;"] : [];
  const labelled = label ? [`continue ${label};`, `break ${label};`] : [];
  const leave = home ? home.exit : "return $digit;";
  return writer.dice.pick([...jumps, ...labelled, ...(leave ? [leave, leave] : []), 'throw new Refusal("no");']);
}

/** `%guard`: leaves early under some condition. */
function guard(writer, ...test) {
  writer.write(`if (${test.join(" ") || "$cheap"}) «$exit ¦ $exit ¦ {\n$exit\n} ¦ {\nemit($digit);\n$exit\n}»`, {
    exit: writer.derive(exitOf(writer)),
  });
}

/** `%threaten name`: prepares a hazard to that variable, or to one that the pattern uses. */
function threaten(writer, name) {
  const { dice, frames } = writer;
  const inScope = frames.flatMap(({ variables }) => variables).filter(({ type }) => TYPES[type]?.makes);
  const used = writer.touched.filter((variable) => inScope.includes(variable));
  const objects = used.filter(({ type }) => TYPES[type].changes);
  const chosen = name
    ? inScope.findLast(({ text }) => text === name)
    : dice.pick(dice.chance(60) && objects.length > 0 ? objects : used);
  if (!chosen || !dice.chance(name ? 55 : 75)) return;
  const target = chosen.original && dice.chance(70) ? chosen.original : chosen;
  const subject =
    TYPES[target.type].changes && dice.chance(writer.aliasPercent) ? writer.parameter(target.type) : target;
  const text = hazardTo(writer, subject);
  writer.frame.variables.push({ type: "hazard", text });
}

/** `%use name`: shows what the variable holds, and perhaps changes or keeps it. */
function use(writer, name) {
  const variable = writer.frames.flatMap(({ variables }) => variables).findLast(({ text }) => text === name);
  const { reads } = TYPES[variable.type];
  const shown = reads && writer.dice.chance(70) ? writer.derive(writer.dice.pick(reads), { it: name }) : name;
  writer.lines.push(`emit(${shown});`);
  if (writer.dice.chance(40)) writer.write("$mutation;", { mutation: hazardTo(writer, variable) });
}

/** `%alias`: gives some object a second name, which later holes prefer. */
function alias(writer) {
  const original = writer.variable(writer.dice.pick(OBJECT_TYPES.slice(0, 7)));
  const second = { ...aliasOf(writer, original), original };
  writer.frame.variables.push(second);
}

function suspend(writer) {
  const suspension = { async: "await «pause() ¦ 0»;", generator: "yield $num;" }[modeOf(writer)];
  writer.write(suspension ?? "emit($num);");
}

const FILLERS = [
  (writer) => writer.write("emit(«$num ¦ $small ¦ $str»);"),
  (writer) => writer.write("«$poke(); ¦ check($cheap, 'filler'); ¦ const @n:num = $small;»"),
  (writer) => guard(writer),
  (writer) => guard(writer),
  suspend,
  suspend,
];

/** `%any`: nothing, a hazard that was prepared, or some other statement. */
function any(writer) {
  const { dice } = writer;
  const hazards = writer.visible("hazard");
  if (hazards.length > 0 && dice.chance(60)) {
    writer.write("«$mutation; ¦ $mutation; ¦ $mutation; ¦ if ($cheap) $mutation;»", {
      mutation: dice.pick(hazards).text,
    });
  }
  if (writer.lines.length > MAX_LINES) return;
  if (dice.chance(writer.mode === "plain" ? 0 : 20)) suspend(writer);
  if (dice.chance(16)) dice.pick(FILLERS)(writer);
  else if (dice.chance(3)) writer.steps.pattern(writer);
}

export const steps = { each, loop, guard, threaten, use, alias, any };
