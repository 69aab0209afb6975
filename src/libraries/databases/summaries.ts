// The queries that code makes, itself or through any depth of the project's functions, each with the calls that lead to it.
import {
  type Analysis,
  cached,
  type CallFrame,
  callSiteOf,
  type Effects,
  frameOf,
  functionOf,
  unwrap,
  valueInFrames,
} from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import { queryOf } from "./operations.js";
import type { Read, Write } from "./query.js";

type QueryEffect = Effects["queries"][number];

export interface ReachedQuery {
  /** Where the code that was asked about makes it: the query, or the outermost call. */
  readonly node: ts.Node;
  /** A read that locks, or may write, counts as a write. */
  readonly kind: "read" | "write";
  /** Absent for SQL in a tagged template, and for the opening of a transaction. */
  readonly query?: Read | Write;
  /** The call or the tagged template that sends it. */
  readonly sender: ts.Node;
  /** Outermost first, and empty for the code's own query. Absent where no one chain gives its values: recursion, say. */
  readonly calls?: readonly { readonly node: ts.Node; readonly callee: ts.Node }[];
}

/** Functions that each call the next one twice have a number of chains that doubles with each. */
const MAX_CHAINS = 200;

const queriesInSummary = cached((analysis: Analysis, effects: readonly QueryEffect[]): ReachedQuery[] => {
  const reached = queriesBehind(analysis, effects);
  if (reached.length <= MAX_CHAINS) return reached;
  return [...new Map(reached.map((it) => [it.sender, { ...it, calls: undefined }])).values()];
});

/** `effects` are the `queries` of some code's effects. A query that two chains of calls lead to is there twice. */
export function queriesBehind(analysis: Analysis, effects: readonly QueryEffect[]): ReachedQuery[] {
  // The effects have an entry for each table that a call uses, and they share the summary.
  const expanded = new Set<QueryEffect["summary"]>();
  return effects.flatMap(({ node, kind, summary }): ReachedQuery[] => {
    if (!summary) return [{ node, kind, sender: node, query: queryOf(analysis, node), calls: [] }];
    if (expanded.has(summary)) return [];
    expanded.add(summary);
    const { callee, isRecursive, queries } = summary;
    return queriesInSummary(analysis, queries).map((inner) => ({
      ...inner,
      node,
      calls: inner.calls && !isRecursive ? [{ node, callee }, ...inner.calls] : undefined,
    }));
  });
}

/** The frames of the chain, outermost first. Undefined where a step is no plain call, as with a getter or a callback. */
export function framesOf(analysis: Analysis, { calls }: ReachedQuery): CallFrame[] | undefined {
  const frames: CallFrame[] = [];
  for (const { node, callee } of calls ?? []) {
    const called = ts.isCallExpression(node) ? functionOf(analysis, node.expression) : undefined;
    if (!ts.isCallExpression(node) || !called || called !== callee) return undefined;
    frames.push(frameOf(analysis, called, callSiteOf(node), frames.at(-1)));
  }
  return calls && frames;
}

/** A value of the query, followed through the frames' parameters as far out as they pass it unchanged. */
export function valueAtCaller(analysis: Analysis, frames: readonly CallFrame[], value: ts.Expression): ts.Expression {
  return frames.reduceRight((inner, frame) => valueInFrames(analysis, [frame], unwrap(inner))?.value ?? inner, value);
}
