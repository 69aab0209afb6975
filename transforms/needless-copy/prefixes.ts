// `text.indexOf(prefix) === 0` searches the whole text for what can count only at its start.
import {
  type Analysis,
  builtinOf,
  explained,
  isEquality,
  kindOf,
  mention,
  methodCall,
  nullabilityOf,
  numberOf,
  operatorOf,
  refuse,
  restsOnCast,
  soleArgument,
  supports,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

/** The comparison of an `indexOf` with zero, by syntax alone. */
export function startTestOf(call: ts.CallExpression): ts.BinaryExpression | undefined {
  const { parent } = call;
  if (methodCall(call)?.name !== "indexOf" || ts.isOptionalChain(call) || !isEquality(parent)) return undefined;
  return numberOf(parent.left === call ? parent.right : parent.left) === 0 ? parent : undefined;
}

export function prefixFinding(
  analysis: Analysis,
  call: ts.CallExpression,
  test: ts.BinaryExpression,
): Finding | undefined {
  const [text, prefix] = [methodCall(call)?.receiver, soleArgument(call)];
  // An array has no `startsWith`, and that of a string throws where it is given a regular expression.
  const isText = (value: ts.Expression): boolean =>
    kindOf(analysis, value) === "string" &&
    nullabilityOf(analysis, value) !== "possible" &&
    !restsOnCast(analysis, value);
  if (!text || !prefix || !isText(text) || !isText(prefix) || builtinOf(analysis, call)?.id !== "String#indexOf")
    return refuse(call, "it is no search for one string in another");
  if (!supports(analysis, call, "String#startsWith")) return refuse(call, "the project has no `startsWith`");
  if (lostComments(test, [text, prefix]).length > 0) return refuse(call, "a comment would be lost");
  const not = operatorOf(test).startsWith("!") ? "!" : "";
  return {
    safety: "safe",
    node: call,
    ...explained(
      `all of ${mention(text)} is searched for what has to stand at its start; use \`startsWith\``,
      worthOf(analysis, { kind: "marginal" }),
    ),
    rewrite: (editor) => editor.replace(test, `${not}${editor.copy(text)}.startsWith(${editor.copy(prefix)})`),
  };
}
