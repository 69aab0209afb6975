// Whether a declaration does work that is worth putting off.
import {
  type Analysis,
  behaviourOf,
  builtinOf,
  callsOpaqueCode,
  canSkip,
  Cost,
  type Effects,
  effectsOf,
  hasNode,
  isDictionary,
  isFew,
  isMemberAccess,
  kindOf,
  lastNameOf,
  methodCall,
  type Proof,
  refuse,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective, nameOf, wordsOf } from "../../src/edit/index.js";
import { isNamedLikeCheck } from "../../src/libraries/awaited-work.js";

export interface Work {
  readonly statement: ts.VariableStatement;
  readonly value: ts.Expression;
  readonly effects: Effects;
  readonly isRoundTrip: boolean;
  /** That nothing can tell when it is left out. */
  readonly proof: Proof;
}

const READING_VERB = /^(?:get|find|load|fetch|read|list|count|lookup|search|select)$/i;
const DOES_MORE = /^(?:or|and|lock|assert|ensure|require|next)$/i;

/** Only a filter, which keeps `await save()` from being offered on the assumption that it does nothing. */
function promisesOnlyToRead(call: ts.Node): boolean {
  const [verb = "", ...rest] = wordsOf((ts.isExpression(call) && nameOf(call)) || "");
  // `getWorkspaceAuth()` is there to refuse, before anything else is read.
  if (ts.isExpression(call) && isNamedLikeCheck(call)) return false;
  return READING_VERB.test(verb) && !rest.some((word) => DOES_MORE.test(word));
}

/** Only a filter too: that such a call can be skipped takes an assumption. */
function promisesToSerialise(node: ts.Node): boolean {
  const name = (ts.isCallExpression(node) && lastNameOf(node.expression)) || "";
  return /^(?:seriali[sz]e|stringify|to(?:Markdown|Html|Xml|Csv|Yaml))/i.test(name);
}

/** The cost of any other call that is partly unseen, such as `pipe()`, is anyone's guess. */
function hasEvidentCost(analysis: Analysis, node: ts.Node): boolean {
  if (ts.isSpreadElement(node)) return !isFew(analysis, node.expression);
  if (ts.isSpreadAssignment(node)) return isDictionary(analysis, node.expression);
  if (!ts.isCallOrNewExpression(node)) return false;
  const behaviour = behaviourOf(analysis, node);
  if (behaviour) return behaviour.cost >= Cost.scan && !scansLittle(analysis, node);
  if (callsOpaqueCode(analysis, node)) return promisesToSerialise(node);
  const { cost, opaque } = effectsOf(analysis, node);
  return opaque.length === 0 ? cost >= Cost.scan : promisesToSerialise(node);
}

/** An untyped `key.indexOf(".")` may be a string's. */
function scansLittle(analysis: Analysis, call: ts.Node): boolean {
  const method = methodCall(call);
  if (!method) return false;
  const isShort = kindOf(analysis, method.receiver) === "array" && isFew(analysis, method.receiver);
  return isShort || builtinOf(analysis, method.call)?.ambiguous === true;
}

export function workOf(analysis: Analysis, statement: ts.VariableStatement): Work | undefined {
  const value = statement.declarationList.declarations[0]?.initializer;
  if (!value) return undefined;
  if (hasLineDirective(statement)) return refuse(statement, "a directive silences the compiler here");
  const isCostly = (): boolean => hasNode(value, (node) => hasEvidentCost(analysis, node));
  if (!hasNode(value, ts.isAwaitExpression) && !isCostly()) return refuse(statement, "it is not known to cost much");

  const effects = effectsOf(analysis, statement);
  const { cost, opaque, queries, suspends, volatile } = effects;
  const isRoundTrip = suspends.length > 0;
  // A property that may be a getter, as on a decorated model, takes an assumption and has no verb.
  const unseen = opaque.filter((node) => !isMemberAccess(node));
  const isWorthIt = isRoundTrip
    ? queries.length + unseen.length > 0 && suspends.every(ts.isAwaitExpression) && unseen.every(promisesOnlyToRead)
    : queries.length === 0 && (cost >= Cost.scan || unseen.some(promisesToSerialise)) && isCostly();
  const proof = canSkip(effects);
  if (proof.conflict !== undefined) return refuse(statement, proof.conflict);
  if (volatile.length > 0) return refuse(statement, "its value depends on when it runs");
  if (!isWorthIt) return refuse(statement, "it is neither a costly computation nor an awaited read");
  if (kindOf(analysis, value) === "promise") return refuse(statement, "the promise is started early on purpose");
  return { statement, value, effects, isRoundTrip, proof };
}
