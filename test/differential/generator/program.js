// A whole program: patterns in random surroundings, laid out in a random style.
import { Dice } from "./dice.js";
import { ACCESSOR_PASSERS, REPLACED_PASSERS } from "./indirection.js";
import { pattern } from "./patterns.js";
import { reactive, REACTIVITY } from "./reactive.js";
import { steps } from "./statements.js";
import { TYPES } from "./values.js";
import { Writer } from "./writer.js";

const SURROUNDINGS = [
  "try {\n%pattern\n} catch (error) {\ncaught(error);\n%any\n}",
  "try {\n%pattern\n} finally {\nemit(['finally', $small]);\n}",
  "if ($cheap) {\n%pattern\n} else {\nemit(4);\n}",
  "%loop\n%pattern\n%any\n}",
  "%loop\n%any\n%pattern\n}",
  "const @inner = () => {\n%pattern\n};\n@inner();\n%any\n@inner();",
  "%pattern\n%pattern",
  "%alias\n%pattern",
  "%alias\n%pattern",
  "%alias\n%alias\n%pattern",
];

/** Without their numbers, the parameters of nested callbacks shadow each other. */
const SHADOWING = /\b(r|g|y)\d\b/g;

const COMMENTS = [
  [/;$/, "; // note"],
  [/^(?!else|case|\})/, "// about this\n"],
  [/ (&&|\|\|) /, " /* why */ $1 // and\n"],
  [/ = /, " = /* now */ "],
  [/\.(?=filter|includes|find|map|reduce)/, " // step\n."],
  [/\((?=\()/, "(/* first */ "],
];

function withComment(dice, line) {
  return dice.chance(15) && !line.includes("`") ? line.replace(...dice.pick(COMMENTS)) : line;
}

/** A block of one simple statement loses its braces. */
function withoutBraces(lines) {
  const text = lines
    .join("\0")
    .replace(/((?:^|\0)(?:for|while|if) [^\0]*\)) \{\0(?!const|let|var|function|class)([^\0]*;)\0\}(?=\0|$)/g, "$1 $2");
  return text.split("\0");
}

/**
 * @typedef {object} Program
 * @property {string[]} body One statement, or one end of a block, in each.
 * @property {string[]} helpers
 * @property {string[]} patches
 * @property {string[]} globals
 * @property {{ name: string, type: string, isField: boolean }[]} inputs
 * @property {"plain" | "async" | "generator"} mode
 * @property {number} seed Decides the inputs.
 */
export function finish(writer, seed, extras = {}) {
  const { dice, helpers, patches, globals, inputs, mode, isMethod } = writer;
  const locals = writer.frame.variables.filter(
    ({ isEarly, text }) => isEarly && !inputs.some(({ name }) => text.endsWith(name)),
  );
  const result = dice.chance(50) ? [`return [${locals.map(({ text }) => text).join(", ")}];`] : [];
  let body = [...writer.opening, ...writer.lines, ...result];
  if (dice.chance(30)) body = body.map((line) => line.replace(SHADOWING, "$1"));
  if (dice.chance(30)) body = withoutBraces(body);
  if (dice.chance(25)) body = body.map((line) => withComment(dice, line));
  const style = {
    hasSemicolons: dice.chance(75),
    indent: dice.pick(["  ", "    ", "\t"]),
    newline: dice.chance(90) ? "\n" : "\r\n",
    hasTokenPerLine: dice.chance(5),
  };
  const parameters = inputs.map((input) => ({ ...input, spelled: input.spelled ?? TYPES[input.type].spelled }));
  return {
    seed,
    body,
    // A template that has the same step twice writes its helper twice.
    helpers: [...new Set(helpers)],
    patches,
    globals,
    inputs: parameters,
    mode,
    isMethod,
    hasHelperFile: dice.chance(40),
    style,
    ...extras,
  };
}

function generate(seed, templateFor, focus = {}) {
  const dice = new Dice(seed);
  const mode = dice.pick(["plain", "plain", "plain", "plain", "plain", "async", "async", "generator"]);
  const writer = new Writer(dice, {
    mode,
    isMethod: dice.chance(20),
    ...focus,
    steps: { ...steps, pattern, reactive },
  });
  writer.write(templateFor(dice));
  return finish(writer, seed, { libraries: [REACTIVITY] });
}

/** @returns {Program} */
export function generateProgram(seed) {
  return generate(seed, (dice) => (dice.chance(50) ? "%pattern" : dice.pick(SURROUNDINGS)));
}

/** These go in batches of their own: one reactive `Row` makes the analysis doubt the rows of every other program. */
export function generateReactiveProgram(seed) {
  return generate(seed, () => "%reactive");
}

const focusedOn = (focus) => (seed) => generate(seed, () => "%pattern", focus);

/** Each has one kind of hazard, which among ordinary programs is too rare to test in a short run. */
export const FOCUSED_PROGRAMS = {
  "replaced methods": focusedOn({ passers: REPLACED_PASSERS }),
  accessors: focusedOn({ passers: ACCESSOR_PASSERS }),
  "shared arguments": focusedOn({ passers: ["((@p: $T) => { $mutation; })(#)"], aliasPercent: 100 }),
};
