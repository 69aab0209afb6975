// Searches the project's own source for what changes a query from afar: hooks, subscribers, cascades.
import {
  type Analysis,
  cached,
  declarationsOf,
  hasModifier,
  hasNode,
  isProjectCode,
  nodesOfKind,
  referencesInProject,
} from "../../../analysis/index.js";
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

/** A file that uses nothing of the project's, and of which nothing is used, shares no connection with another. */
const standsAlone = cached((analysis: Analysis, file: ts.SourceFile): boolean => {
  const isOwn = (name: ts.Identifier): boolean =>
    declarationsOf(analysis, name).some((it) => it.getSourceFile() !== file && isProjectCode(analysis, it));
  const isUsed = (statement: ts.Statement): boolean =>
    ts.isFunctionDeclaration(statement)
      ? referencesInProject(analysis, statement).some((use) => use.getSourceFile() !== file)
      : true;
  const exported = file.statements.filter(
    (it) => hasModifier(it, ts.SyntaxKind.ExportKeyword) || ts.isExportDeclaration(it) || ts.isExportAssignment(it),
  );
  const imports = file.statements.filter(ts.isImportDeclaration);
  return (
    exported.length > 0 &&
    !exported.some(isUsed) &&
    !imports.some((it) => hasNode(it, (node) => ts.isIdentifier(node) && isOwn(node)))
  );
});

/** A method of a subscriber, as TypeORM and MikroORM have them, that runs for every transaction. */
export function transactionListener(analysis: Analysis, at: ts.Node): string | undefined {
  return mentionsOf(analysis, TRANSACTION_EVENTS).find(({ parent }) => {
    const file = parent.getSourceFile();
    const isMember = ts.isClassElement(parent) || ts.isObjectLiteralElement(parent);
    return isMember && (file === at.getSourceFile() || !standsAlone(analysis, file));
  })?.text;
}
