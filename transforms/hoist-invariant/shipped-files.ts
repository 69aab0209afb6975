// A file that ships with the code, and that a function reads again on every call. It is only ever reported.
import {
  type Analysis,
  enclosingFunction,
  hasNode,
  isAssignment,
  lastNameOf,
  mentionActor,
  nodesOfKind,
  ownerOf,
  refuse,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Finding } from "../../src/transform.js";
import { looksConstant } from "./constants.js";

function isBesideModule(node: ts.Node): boolean {
  return ts.isMetaProperty(node) || (ts.isIdentifier(node) && node.text === "__dirname");
}

/** By syntax alone. */
export function shippedFileReads(file: ts.SourceFile): ts.CallExpression[] {
  return nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter((call) => {
    const [path] = /^readFile(?:Sync)?$/.test(lastNameOf(call.expression) ?? "") ? call.arguments : [];
    // `cached ??= await readFile(…)` is done once already.
    const isKept = (node: ts.Node): boolean | "quit" => (ts.isStatement(node) ? "quit" : isAssignment(node));
    return (
      !!path &&
      hasNode(path, isBesideModule) &&
      !!enclosingFunction(call) &&
      looksConstant(path) &&
      !ts.findAncestor(call, isKept)
    );
  });
}

export function shippedFileFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  if (ts.isSourceFile(ownerOf(analysis, call))) return refuse(call, "it runs once already");
  return {
    node: call,
    safety: "manual",
    impact: "low",
    message: `${mentionActor(call)} reads the same file on every call`,
    reason: "If the function runs often and the file does not change meanwhile, keep its contents from the first call.",
  };
}
