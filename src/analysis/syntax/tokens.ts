// What code says, whatever its layout and comments.
import { ts } from "../../compiler/ts.js";
import { hasNode, thisScopeOf, walk } from "./nodes.js";

/** The operator as it is written: `+=`. */
export function operatorOf({ operatorToken }: ts.BinaryExpression): string {
  return ts.tokenToString(operatorToken.kind) ?? "";
}

/** Equal for code that has the same tree, casts included. `meaningOf` may give a node another meaning. */
export function fingerprintOf(code: ts.Node, meaningOf?: (node: ts.Node) => unknown): string {
  const describe = (node: ts.Node): unknown => {
    const meaning = meaningOf?.(node);
    if (meaning !== undefined) return { meaning };
    const parts: unknown[] = [node.kind, "operator" in node ? node.operator : "text" in node ? node.text : ""];
    ts.forEachChild(node, (child) => void parts.push(describe(child)));
    return parts;
  };
  return JSON.stringify(describe(code));
}

/** Every name that the code spells, in values and in types. */
export function namesIn(code: ts.Node): Set<string> {
  const names = new Set<string>();
  walk(code, (node) => void (ts.isIdentifier(node) && names.add(node.text)));
  return names;
}

export function usesArguments(callback: ts.Node): boolean {
  return namesIn(callback).has("arguments");
}

/** Whether a `function` uses the `this` that its caller gives it. */
export function usesOwnThis(callback: ts.Node): boolean {
  return hasNode(callback, (node) => node.kind === ts.SyntaxKind.ThisKeyword && thisScopeOf(node) === callback);
}

/** `true`, `false`, `null` or `undefined`. */
export function isKeywordValue(node: ts.Node): boolean {
  const { TrueKeyword, FalseKeyword, NullKeyword } = ts.SyntaxKind;
  return ts.isIdentifier(node)
    ? node.text === "undefined"
    : [TrueKeyword, FalseKeyword, NullKeyword].includes(node.kind);
}

/** Whether the callback of `forEach` and its like can get at the list, which comes as its third argument. */
export function takesThirdArgument(callback: ts.SignatureDeclaration): boolean {
  const { parameters } = callback;
  return parameters.length > 2 || parameters.some(({ dotDotDotToken }) => dotDotDotToken) || usesArguments(callback);
}
