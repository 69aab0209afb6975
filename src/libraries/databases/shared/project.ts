// Searches the project's own source for what changes a query from afar: hooks, subscribers, cascades.
import { type Analysis, cached, isProjectCode, nodesOfKind } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { isPrismaFile } from "./callee.js";

/** The checker loads each file that matches, so keep the pattern narrow. */
export function filesMatching(analysis: Analysis, pattern: RegExp): ts.SourceFile[] {
  return analysis
    .sourcesWhere(pattern)
    .filter((file) => isProjectCode(analysis, file) && !isPrismaFile(analysis, file));
}

export type Mention = ts.Identifier | ts.StringLiteral;

/** The names and strings, outside imports, that are wholly this pattern. Pass a constant: it is the cache's key. */
export const mentionsOf = cached((analysis: Analysis, pattern: RegExp): readonly Mention[] => {
  const whole = new RegExp(`^(?:${pattern.source})$`);
  return filesMatching(analysis, pattern)
    .flatMap((file): Mention[] => [
      ...nodesOfKind<ts.Identifier>(file, ts.SyntaxKind.Identifier),
      ...nodesOfKind<ts.StringLiteral>(file, ts.SyntaxKind.StringLiteral),
    ])
    .filter((node) => whole.test(node.text) && !ts.isImportSpecifier(node.parent));
});

/** The call whose function or method has this name. */
export function callNamedBy(name: ts.Node): ts.CallExpression | undefined {
  const callee = ts.isPropertyAccessExpression(name.parent) && name.parent.name === name ? name.parent : name;
  return ts.isCallExpression(callee.parent) && callee.parent.expression === callee ? callee.parent : undefined;
}

const TRANSACTION_EVENTS = /(?:before|after)Transaction(?:Start|Commit|Rollback)/;

/** A method of a subscriber, as TypeORM and MikroORM have them, that runs for every transaction. */
export function transactionListener(analysis: Analysis): string | undefined {
  return mentionsOf(analysis, TRANSACTION_EVENTS).find(
    ({ parent }) => ts.isClassElement(parent) || ts.isObjectLiteralElement(parent),
  )?.text;
}
