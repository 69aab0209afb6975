// Queries that are written as a chain of calls: `db.select().from(t).where(…)`.
import {
  type Analysis,
  constantValue,
  isMemberAccess,
  memberName,
  numberOf,
  withWrappers,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { type Callee, libraryCall } from "./callee.js";

export interface Chain {
  /** From the first call to the last. */
  readonly links: readonly Callee[];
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
  return { links, indirect };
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

/** A sentence on why the chain is more than these methods can say. */
export function chainObstacle(chain: Chain, known: ReadonlySet<string>): string | undefined {
  if (chain.indirect) return "The query is built in several statements.";
  const other = chain.links.find((link) => !known.has(link.name));
  return other && `The query uses \`${other.name}()\`, which may not mean the same for many keys.`;
}

/** The limit that `limit(n)` and `offset(n)` calls set. */
export function chainLimit(chain: Chain): "one" | "other" | undefined {
  const [first, ...others] = linksNamed(chain, "limit", "offset", "skip");
  if (!first) return undefined;
  return others.length === 0 && first.name === "limit" && isOne(first.args[0]) ? "one" : "other";
}

export function isOne(expression: ts.Expression | undefined): boolean {
  return expression !== undefined && numberOf(expression) === 1;
}
