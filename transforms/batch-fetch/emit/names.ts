// Names and short phrases for generated code and messages.
import { type CallSite, mention } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, plural, singular } from "../../../src/edit/index.js";
import type { BatchPair } from "../../../src/settings.js";

const readingVerbs = /^(?:get|find|fetch|load|read|lookup|retrieve|query|select)(?![a-z])/;

/** Only a filter for what to report or to pair up; it proves nothing. */
export function isNamedAsLookup(name: string): boolean {
  return readingVerbs.test(name) || /^by[A-Z]|By[A-Z]\w*$/.test(name);
}

/** What a function reads, going by its name: `user` for `getUserById`. */
export function nounIn(name: string): string | undefined {
  const noun = name.replace(readingVerbs, "").replace(/(?:^by|By|For|Of|OrThrow|OrFail)(?![a-z]).*$|^One$/, "");
  return noun ? camelCase(noun) : undefined;
}

/** The name that a person would give the batch form of a function. */
export function batchNameOf(name: string): string {
  const [, head = "", key] = /^(.*(?:^by|By))([A-Z]\w*?)(?:OrThrow|OrFail)?$/.exec(name) ?? [];
  if (key) return head + plural(key).replace(/^./, (first) => first.toUpperCase());
  const isNamedForOneRow = readingVerbs.test(name) && nounIn(name) && !/(?:For|Of|Or)(?![a-z])|ed$/.test(name);
  return isNamedForOneRow && singular(name) === camelCase(name) ? plural(name) : `${name}Batch`;
}

/** A read for a message, without its arguments: `db.select().from()`. */
export function mentionRead({ callee }: CallSite): string {
  return mention(`${outline(callee)}()`, 60);
}

function outline(expression: ts.Expression): string {
  if (ts.isCallExpression(expression)) return `${outline(expression.expression)}()`;
  if (ts.isNewExpression(expression)) return `new ${outline(expression.expression)}()`;
  if (ts.isPropertyAccessExpression(expression)) return `${outline(expression.expression)}.${expression.name.text}`;
  return mention(expression, 60).slice(1, -1);
}

/** The line of configuration that declares a pair. */
export function showEntry(pair: BatchPair): string {
  return `  "batchPairs": [${JSON.stringify(pair, null, " ").replace(/\s*\n\s*/g, " ")}]`;
}
