import yargs, { type Options } from "yargs";
import { nearestName } from "../suggest.js";
import { UserError } from "../user-error.js";
import { type Arguments, type Flag, flagEntries, type FlagName } from "./flags.js";

/** The parser reads `--no-formatter` as `formatter: false`. */
const NEGATION = /^no-/;

export function parseArguments(argv: readonly string[]): Arguments {
  rejectValuedSwitches(argv);
  const parsed = yargs([...argv])
    .parserConfiguration({
      "camel-case-expansion": false,
      "dot-notation": false,
      "parse-positional-numbers": false,
      "populate--": true,
      "unknown-options-as-args": true,
    })
    .locale("en")
    .help(false)
    .version(false)
    .options(Object.fromEntries(flagEntries.map(([name, flag]) => [name.replace(NEGATION, ""), toOption(flag)])))
    .strictOptions()
    .fail((message) => {
      throw new UserError(`${message}. See --help.`);
    })
    .parseSync();

  const words = parsed._.map(String);
  rejectUnknownFlags(words);
  for (const [name] of flagEntries.filter(([each]) => NEGATION.test(each))) {
    const wanted = parsed[name.replace(NEGATION, "")];
    if (wanted !== undefined) parsed[name] = !wanted;
  }
  const given = flagEntries.filter(([name]) => parsed[name] !== undefined);
  const values = Object.fromEntries(given.map(([name, flag]) => [name, valueOf(name, flag, parsed[name])]));
  return { ...values, paths: [...words, ...((parsed["--"] ?? []) as string[])] };
}

function toOption({ short, value }: Flag): Options {
  return { type: value ? "string" : "boolean", alias: short ?? [] };
}

/** The parser would read `--dry-run=yes` as false, and the run would write. */
function rejectValuedSwitches(argv: readonly string[]): void {
  for (const word of argv) {
    const name = /^--?([\w-]+)=(?!(?:true|false)$)/.exec(word)?.[1];
    const found = name && flagEntries.find(([long, { short, value }]) => !value && [long, short].includes(name));
    if (found) throw new UserError(`--${found[0]} takes no value.`);
  }
}

function rejectUnknownFlags(words: readonly string[]): void {
  const unknown = words.find((word) => word.startsWith("-"))?.replace(/=.*/s, "");
  if (unknown === undefined) return;
  const known = flagEntries.map(([name]) => `--${name}`);
  const nearest = unknown.length > 3 ? nearestName(unknown, known) : undefined;
  throw new UserError(`Unknown flag ${unknown}. ${nearest ? `Did you mean ${nearest}?` : "See --help."}`);
}

function valueOf(name: FlagName, flag: Flag, parsed: unknown): unknown {
  if (!flag.value) return parsed;
  const texts = [parsed].flat().map((value) => checkedText(name, flag, value));
  // The last one wins, so that `npm run codemod -- --format json` overrides the script's own flag.
  return flag.repeatable ? texts : texts.at(-1);
}

function checkedText(name: FlagName, flag: Flag, value: unknown): string {
  if (typeof value !== "string" || value.trim() === "") {
    throw new UserError(`--${name} needs a value: --${name} ${flag.choices?.join("|") ?? flag.value}`);
  }
  if (flag.choices && !flag.choices.includes(value)) {
    throw new UserError(`--${name} cannot be "${value}". Choose from: ${flag.choices.join(", ")}.`);
  }
  return value;
}
