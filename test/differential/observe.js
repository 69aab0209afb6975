// Runs a program on one set of inputs, and writes down all that can be told about the run.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fixturesFolder } from "../harness/compile.js";
import { Dice } from "./generator/dice.js";
import { Inputs } from "./inputs.js";
import { compile } from "./load.js";

export const supportFolder = path.join(fixturesFolder, "analysis/support");

export async function loadSupport(file, require) {
  const evaluate = await compile(fs.readFileSync(path.join(supportFolder, file), "utf8"));
  return evaluate(require, () => {});
}

const prelude = await loadSupport("prelude.ts");

const requireLibrary = createRequire(path.join(supportFolder, "prelude.ts"));

const DISTURBED_TICKS = 10;

/** Text that differs wherever two values do, down to which parts are one object. */
export function show(value, seen = new Map()) {
  if (typeof value === "function") return "function";
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(JSON.stringify(value));
  if (seen.has(value)) return `#${seen.get(value)}`;
  seen.set(value, seen.size);
  if (value instanceof RegExp) return `${value}@${value.lastIndex}`;
  if (value instanceof Date) return `Date(${value.getTime()})`;
  const parts = value[Symbol.iterator]
    ? Array.from(value, (part) => show(part, seen))
    : Object.keys(value).map((key) => `${key}: ${show(value[key], seen)}`);
  return Array.isArray(value) ? `[${parts}]` : `${Object.getPrototypeOf(value)?.constructor.name}{${parts}}`;
}

function start(program, exports, values) {
  const where = (isField) => values.filter((_, i) => Boolean(program.inputs[i].isField) === isField);
  return program.isMethod ? new exports.Job(...where(true)).main(...where(false)) : exports.main(...values);
}

async function secondTask(inputs) {
  for (let tick = 0; tick < DISTURBED_TICKS; tick++) {
    await undefined;
    inputs.disturb();
  }
}

function complete(program, started, inputs, database) {
  const isDisturbed = !database && inputs.dice.chance(50);
  if (program.mode === "async" && isDisturbed) void secondTask(inputs);
  if (program.mode !== "generator") return started;
  for (let step = started.next(); ; step = started.next()) {
    if (step.done) return step.value;
    prelude.emit(step.value);
    if (isDisturbed) inputs.disturb();
  }
}

/** Resolves once no promise job is left. */
function settle() {
  return new Promise((resolve) => process.nextTick(resolve));
}

/**
 * `modules` are compiled files by import path, the program's own first. Gives nothing if the loops take more than
 * `turns`. A `database` is filled before the run, and its rows are part of the record.
 */
export async function observe(program, modules, { seed, turns, milliseconds = Infinity, database }) {
  let turnsLeft = turns;
  const deadline = performance.now() + milliseconds;
  const spendTurn = () => {
    // A list that doubles on every turn would exhaust the memory long before the turns.
    if (performance.now() > deadline) turnsLeft = 0;
    if (--turnsLeft < 0) throw new RangeError("out of turns");
  };
  const loaded = new Map([["./prelude", prelude]]);
  const require = (name) => {
    if (!loaded.has(name))
      loaded.set(name, modules.get(name)?.(require, spendTurn) ?? (database?.require ?? requireLibrary)(name));
    return loaded.get(name);
  };
  const inputs = new Inputs(new Dice(seed), prelude);
  database?.fill(inputs.dice);
  const values = program.inputs.map(({ type }) => database?.clients[type] ?? inputs.make(type));
  const data = values.filter((_, i) => !database?.clients[program.inputs[i].type]);
  const given = show(data) + (database?.dump() ?? "");
  let result;
  try {
    result = await complete(program, start(program, require(modules.keys().next().value), values), inputs, database);
  } catch (error) {
    prelude.caught(error);
  }
  await settle();
  const { trace, kept } = prelude.drain();
  if (turnsLeft < 0) return undefined;
  return { given, record: `${trace}left ${show({ result, data, kept })}${database?.dump() ?? ""}` };
}
