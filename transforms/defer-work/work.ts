// Whether a declaration does work that is worth putting off.
import { ts } from "ts-morph";
import {
  type Analysis,
  behaviourOf,
  callsHook,
  canSkip,
  Cost,
  type Effects,
  effectsOf,
  hasNode,
  isShortList,
  kindOf,
  mayFailOnPurpose,
  methodCall,
  type Proof,
  unwrap,
} from "../../src/analysis/index.js";
import { hasLineDirective, nameOf, wordsOf } from "../../src/edit/index.js";

export interface Work {
  readonly statement: ts.VariableStatement;
  readonly declaration: ts.VariableDeclaration;
  readonly value: ts.Expression;
  readonly effects: Effects;
  readonly isRoundTrip: boolean;
  /** That nothing can tell when it is left out. */
  readonly proof: Proof;
}

const READING_VERB = /^(?:get|find|load|fetch|read|list|count|lookup|search|select)$/i;
const DOES_MORE = /^(?:or|and|lock|assert|ensure|require|next)$/i;

/** Only a filter, which keeps `await save()` from being offered on the assumption that it does nothing. */
function soundsLikeRead(call: ts.Node): boolean {
  const [verb = "", ...rest] = wordsOf((ts.isExpression(call) && nameOf(call)) || "");
  return READING_VERB.test(verb) && !rest.some((word) => DOES_MORE.test(word));
}

/** Copying or searching a list that is written out in the source costs next to nothing. */
function scansOnlyShortList(analysis: Analysis, value: ts.Expression): boolean {
  const method = methodCall(unwrap(value));
  return (
    method !== undefined && kindOf(analysis, method.receiver) === "array" && isShortList(analysis, method.receiver)
  );
}

/** The cost of a call that is partly unseen, such as `pipe()`, is anyone's guess. */
function hasEvidentCost(analysis: Analysis, value: ts.Expression): boolean {
  return hasNode(value, (node) => {
    if (!ts.isCallOrNewExpression(node)) return ts.isSpreadElement(node) || ts.isSpreadAssignment(node);
    const { cost, opaque } = effectsOf(analysis, node);
    return (
      (behaviourOf(analysis, node)?.cost ?? Cost.trivial) >= Cost.scan || (cost >= Cost.scan && opaque.length === 0)
    );
  });
}

export function workOf(analysis: Analysis, statement: ts.VariableStatement): Work | undefined {
  const [declaration] = statement.declarationList.declarations;
  const value = declaration?.initializer;
  // A promise that is not awaited here was started early on purpose.
  if (!value || callsHook(value) || kindOf(analysis, value) === "promise" || hasLineDirective(statement))
    return undefined;
  const effects = effectsOf(analysis, statement);
  const { cost, opaque, queries, suspends, volatile } = effects;
  const waits = suspends.length > 0;
  if (volatile.length > 0 || !suspends.every(ts.isAwaitExpression) || mayFailOnPurpose(analysis, effects))
    return undefined;
  if (waits ? !opaque.every(soundsLikeRead) : queries.length > 0) return undefined;

  const isRoundTrip = waits && queries.length + opaque.length > 0;
  const isCostly =
    !waits && cost >= Cost.scan && hasEvidentCost(analysis, value) && !scansOnlyShortList(analysis, value);
  const proof = canSkip(analysis, effects);
  return (isRoundTrip || isCostly) && proof.conflict === undefined
    ? { statement, declaration, value, effects, isRoundTrip, proof }
    : undefined;
}
