// All that is done with a value, a parameter or a method's `this`, across the project's functions.
import { ts } from "../../compiler/ts.js";
import { ownerOf } from "../calls/callees.js";
import { parametersOf } from "../calls/frames.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { contains, type FunctionNode, hasNode, thisScopeOf, walkCode } from "../syntax/nodes.js";
import { kindOf } from "../types/kinds.js";
import { UseTracker } from "./use-tracker.js";

export interface Use {
  /** `store` puts it in a container, whose own uses follow. After `escape`, anything may happen to it. */
  readonly kind: "read" | "mutate" | "identity" | "store" | "return" | "escape";
  readonly node: ts.Node;
  /** It happens in one of the project's functions, which knows the value as a parameter or as `this`. */
  readonly inCallee?: boolean;
  /** It may happen after that function has returned: in a closure, or after an `await` that nobody waits for. */
  readonly outlivesCall?: boolean;
  /** What a mutation puts in; absent where that is not known. */
  readonly stored?: readonly { readonly key: string; readonly value: ts.Expression; readonly unpacked?: boolean }[];
}

/** Caches a question in both modes. A recursive function may do anything with what it passes to itself. */
function byDepth<Key extends ts.Node>(
  start: (analysis: Analysis, key: Key, deep: boolean) => readonly Use[],
): (analysis: Analysis, key: Key, deep: boolean) => readonly Use[] {
  const onCycle = (_: Analysis, node: Key): Use[] => [{ kind: "escape", node }];
  const shallow = cached((analysis, key: Key) => start(analysis, key, false), onCycle);
  const deeply = cached((analysis, key: Key) => start(analysis, key, true), onCycle);
  return (analysis, key, deep) => (deep ? deeply : shallow)(analysis, key);
}

/** `const take = makeTaker(list)` uses `list` whenever `take` runs, long after the call. */
function withClosuresMarked(analysis: Analysis, uses: readonly Use[], callee: ts.Node): Use[] {
  return uses.map((use) =>
    ownerOf(analysis, use.node) === callee || !contains(callee, use.node) ? use : { ...use, outlivesCall: true },
  );
}

const usesOfParameter = byDepth((analysis, parameter: ts.ParameterDeclaration, deep): readonly Use[] => {
  const tracker = new UseTracker(analysis, parameter.parent);
  tracker.bind(parameter, deep || parameter.dotDotDotToken !== undefined);
  return withClosuresMarked(analysis, tracker.finish(), parameter.parent);
});

export const readsArgumentsObject = cached((_, callee: FunctionNode) =>
  hasNode(callee.body, (node) => ts.isIdentifier(node) && node.text === "arguments"),
);

export function usesOfArgument(analysis: Analysis, callee: FunctionNode, index: number, deep: boolean): readonly Use[] {
  // A generator's body runs later, at times that the caller picks.
  if (callee.asteriskToken || readsArgumentsObject(analysis, callee)) return [{ kind: "escape", node: callee }];
  const parameter = parametersOf(callee).find((each, i) => i === index || (each.dotDotDotToken && i < index));
  return parameter ? usesOfParameter(analysis, parameter, deep) : [];
}

/** What a method, or a class field's initializer, does with its `this`. */
export const usesOfThis = byDepth((analysis, member: ts.Node, deep): readonly Use[] => {
  const tracker = new UseTracker(analysis, member);
  walkCode(member, (node) => {
    const isSelf = node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword;
    if (isSelf && thisScopeOf(node) === thisScopeOf(member)) tracker.follow(node as ts.Expression, deep);
  });
  return withClosuresMarked(analysis, tracker.finish(), member);
});

const usesOfValue = byDepth((analysis, value: ts.Expression, deep): readonly Use[] => {
  const tracker = new UseTracker(analysis, ownerOf(analysis, value));
  tracker.follow(value, deep);
  return tracker.finish();
});

/** All that is done with the value of an expression from here on; with `deep`, with its parts too. */
export function usesOf(analysis: Analysis, value: ts.Expression, deep = false): readonly Use[] {
  return kindOf(analysis, value) === "function"
    ? [{ kind: "escape", node: value }]
    : usesOfValue(analysis, value, deep);
}

export function isOnlyRead(analysis: Analysis, value: ts.Expression, deep = false): boolean {
  return usesOf(analysis, value, deep).every(({ kind }) => kind === "read");
}

/** As `isOnlyRead`, and no function that is lent the value goes on reading it after its call. */
export function isOnlyReadAtOnce(analysis: Analysis, value: ts.Expression): boolean {
  return usesOf(analysis, value).every(({ kind, outlivesCall }) => kind === "read" && !outlivesCall);
}
