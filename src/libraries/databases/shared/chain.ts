// Queries that are written as a chain of calls: `db.select().from(t).where(…)`.
import { type Analysis, constantValue, isMemberAccess, memberName, withWrappers } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { blockedBy, blockedIf, type Obstacle } from "../obstacles.js";
import type { Equality, Read } from "../query.js";
import { type Callee, libraryCall } from "./callee.js";
import { optionsNamed } from "./literals.js";

export interface Chain {
  /** From the first call to the last. */
  readonly links: readonly Callee[];
  readonly start: Callee;
  readonly last: Callee;
  /** Part of it is built elsewhere and kept in a variable, which other statements may add to. */
  readonly indirect: boolean;
}

/** The chain that ends in this call, back to the link that `isStart` accepts, or as far as it can be seen. */
export function chainOf(analysis: Analysis, last: Callee, isStart: (link: Callee) => boolean): Chain {
  const links = [last];
  let indirect = false;
  for (let link = last; link.receiver && !isStart(link);) {
    const direct = libraryCall(analysis, link.receiver, last.package);
    const previous = direct ?? libraryCall(analysis, constantValue(analysis, link.receiver), last.package);
    indirect ||= !direct;
    if (!previous || links.includes(previous)) break;
    links.unshift((link = previous));
  }
  return { links, start: links[0] ?? last, last, indirect };
}

const PROMISE_METHODS = new Set(["then", "catch", "finally"]);

export function isPromiseMethod(name: string): boolean {
  return PROMISE_METHODS.has(name);
}

/** Whether nothing more is chained to the call, so that it is what gets awaited. */
export function endsChain(call: ts.CallExpression): boolean {
  const outer = withWrappers(call);
  const { parent } = outer;
  if (!isMemberAccess(parent) || parent.expression !== outer) return true;
  return isPromiseMethod(memberName(parent) ?? "");
}

export function linksNamed(chain: Chain, ...names: readonly string[]): Callee[] {
  return chain.links.filter((link) => names.includes(link.name));
}

export function argumentsTo(chain: Chain, ...names: readonly string[]): ts.Expression[] {
  return linksNamed(chain, ...names).flatMap(({ args }) => args);
}

/** The link that holds a term of the filter. */
export function linkOf({ links, last }: Chain, { node }: Equality): Callee {
  return links.find(({ call }) => call === node) ?? last;
}

/** Why the chain is more than these methods can say. */
export function chainObstacle(chain: Chain, known: ReadonlySet<string>): Obstacle | undefined {
  return chain.indirect
    ? blockedBy("builtApart")
    : blockedIf("link", chain.links.find(({ name }) => !known.has(name))?.name);
}

type Clauses = Pick<Read, "order" | "limit" | "offset" | "lock">;

/** The libraries that chain these name them alike. A lock is `for("update")`, `forUpdate()` or `setLock(…)`. */
function chainClauses(chain: Chain): Clauses {
  const lastOf = (...names: string[]): ts.Expression | undefined => linksNamed(chain, ...names).at(-1)?.args[0];
  return {
    order: argumentsTo(chain, "orderBy", "addOrderBy", "order", "sort"),
    limit: lastOf("limit"),
    offset: lastOf("offset", "skip"),
    lock: chain.links.find(({ name }) => /^(for([A-Z]|$)|setLock$)/.test(name))?.call,
  };
}

/** The same in an object of options. No library gives one of these names another meaning. */
function optionClauses(options: ts.Expression | undefined): Clauses {
  const [[limit], [offset]] = [optionsNamed(options, "limit", "take"), optionsNamed(options, "offset", "skip")];
  const [lock] = optionsNamed(options, "lock", "lockMode");
  return { order: optionsNamed(options, "orderBy", "order", "sort"), limit, offset, lock };
}

export function clausesOf(chain: Chain, options: ts.Expression | undefined): Clauses {
  const [chained, listed] = [chainClauses(chain), optionClauses(options)];
  const { limit = listed.limit, offset = listed.offset, lock = listed.lock } = chained;
  return { order: [...chained.order, ...listed.order], limit, offset, lock };
}
