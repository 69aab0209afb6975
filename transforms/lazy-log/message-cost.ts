// What a message costs to build, and whether building it can be left out.
import {
  type Analysis,
  bestOf,
  canSkip,
  contains,
  Cost,
  effectsOf,
  isFunction,
  loopsAround,
  mention,
  type Proof,
  refuse,
  walkCode,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { buildsSomething } from "./calls.js";

export interface Waste {
  /** The dearest argument, or the call if the work stands above it. */
  readonly node: ts.Node;
  /** Starts a message: "`ids.join()` runs". */
  readonly description: string;
  readonly worth: Worth;
  /** It only joins a few values, once. */
  readonly isPlain: boolean;
  /** That nothing can tell whether the message was built. */
  readonly proof: Proof;
}

function describe(argument: ts.Expression): string {
  let first: ts.Node | undefined;
  walkCode(argument, (node) => {
    if (ts.isCallOrNewExpression(node)) first ??= node;
    return !first;
  });
  return first ? `${mention(first)} runs` : "the message is built";
}

function rarityOf(node: ts.Node): "onError" | "once" | undefined {
  const home = ts.findAncestor(node, (outer) => ts.isCatchClause(outer) || isFunction(outer));
  return !home ? "once" : ts.isCatchClause(home) ? "onError" : undefined;
}

/** What building a message costs; none if it costs nothing, or has to be built whatever the level. */
export function wasteOf(analysis: Analysis, message: readonly ts.Expression[], call?: ts.Node): Waste | undefined {
  const isCostly = (part: ts.Expression): boolean => {
    const { cost, opaque } = effectsOf(analysis, part);
    return cost >= Cost.scan || opaque.length > 0;
  };
  const built = message.filter(buildsSomething);
  const costly = built.find(isCostly);
  const node = costly ?? built.find((part) => effectsOf(analysis, part).cost > Cost.trivial);
  const effects = effectsOf(analysis, message);
  const proof = canSkip(effects);
  const at = message[0] ?? call;
  if (!at) return undefined;
  if (!node) return refuse(at, "the message costs nothing");
  if (proof.conflict !== undefined) return refuse(at, proof.conflict);
  if (effects.suspends.length > 0) return refuse(at, "the level may change during the wait");
  const loops = loopsAround(analysis, node);
  const only = loops.length > 0 ? undefined : rarityOf(node);
  const worthFor = (work: ts.Node): Worth => worthOf(analysis, { kind: "skips", work, loops, only }, "line");
  return {
    node: call && !contains(call, node) ? call : node,
    description: describe(node),
    isPlain: loops.length === 0 && (costly === undefined || only === "once"),
    worth: bestOf(worthFor(node), ...built.map(worthFor)),
    proof,
  };
}
