// Makes the operations that every library has.
import { type Behaviour, Cost, isFunctionValue, unwrap } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Answer, Read, Write } from "../model.js";
import type { BatchableWrite, Operation } from "../operation.js";
import type { Callee } from "./callee.js";
import { isOne } from "./chain.js";
import { constantsOf } from "./constants.js";
import { option } from "./literals.js";

function local(behaviour: Omit<Behaviour, "cost">): Operation {
  return { kind: "local", behaviour: { ...behaviour, cost: Cost.trivial } };
}

/** A callback that builds part of a query runs before the query is sent. */
export function argumentTreatments(call: ts.CallExpression): ("calls" | "readsDeep")[] {
  return call.arguments.map((argument) => (isFunctionValue(unwrap(argument)) ? "calls" : "readsDeep"));
}

/** An operator or the start of a query. It serves once: a builder is changed by what is chained to it. */
export function builder({ call }: Callee): Operation {
  return local({ receiver: "compares", args: argumentTreatments(call), returns: "oneShot" });
}

/** A link that adds to the builder before it. */
export function builderStep({ call }: Callee): Operation {
  return local({ receiver: "mutates", args: argumentTreatments(call), returns: "self" });
}

/** Gives a repository, a collection or another handle that the client keeps. */
export const HANDLE = local({ receiver: "compares", args: ["compares"], returns: "element" });

/** Makes an entity in memory. */
export const NEW_ENTITY = local({ receiver: "compares", args: ["stores"], returns: "fresh" });

export function reading(read: Omit<Read, "constants">): Operation {
  const values = read.equalities.map(({ value }) => value);
  return { kind: "read", read: { ...read, constants: constantsOf(read.node, values).map(({ value }) => value) } };
}

/** A read that has no form for many keys. */
export function unbatchable(node: ts.CallExpression, obstacle: string, known: Partial<Read> = {}): Operation {
  const unknown = { joins: "any", equalities: [], result: { kind: "rows" }, ordered: false } as const;
  return reading({ ...unknown, nullKeyMisses: false, ...known, node, obstacle, batch: () => obstacle });
}

export function noBatchForm({ name }: Callee): string {
  return `\`${name}()\` has no form that answers for each of many keys.`;
}

export const LOCK_OBSTACLE = "The query locks its rows, and one query would take all the locks at once.";
export const FILTER_OBSTACLE = "The query's filter is not written at the call.";

/** The limit that options such as `take` and `skip` set. */
export function optionLimit(options: ts.Expression | undefined, limit: string, offset: string): Read["limit"] {
  const [count, skipped] = [option(options, limit), option(options, offset)];
  if (!count && !skipped) return undefined;
  return isOne(count) && !skipped ? "one" : "other";
}

export function writing(node: ts.CallExpression, kind: Write["kind"], known: Partial<BatchableWrite> = {}): Operation {
  return { kind: "write", write: { where: [], values: [], ...known, node, kind } };
}

export function transaction({ call, args }: Callee, assumptions?: readonly string[]): Operation {
  const callback = args.find((argument) => isFunctionValue(unwrap(argument)));
  // Without a callback in sight, it may run anything.
  return callback ? { kind: "transaction", transaction: { node: call, callback, assumptions } } : writing(call, "save");
}

/** The answer of a query whose selection had to gain the `added` keys, if there are any. */
export function rowsAnswer(keys: readonly string[], added: readonly string[] = [], plain = true): Answer {
  return added.length > 0 ? { kind: "widened", keys, added, plain } : { kind: "rows", keys };
}
