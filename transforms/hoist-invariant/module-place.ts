// Where in its module a constant can stand, so that it is set before a function first needs it.
import {
  type Analysis,
  contains,
  declaredName,
  isInImportCycle,
  isVisibleOutside,
  referencesTo,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin } from "../../src/edit/index.js";

export interface ModulePlace {
  readonly anchor: ts.Statement;
  /** A module that this one loads may call the function before any statement here has run. */
  readonly mayRunFirst: boolean;
}

export function topStatementOf(node: ts.Node): ts.Statement {
  return ts.findAncestor(node, ({ parent }) => ts.isSourceFile(parent)) as ts.Statement;
}

/** A function declaration can be called from above, also through others. Any other statement has to run first. */
export function modulePlaceFor(analysis: Analysis, node: ts.Node): ModulePlace {
  const file = node.getSourceFile();
  const reaching = new Set([topStatementOf(node)]);
  const starters: ts.Statement[] = [topStatementOf(node)];
  let isExported = false;
  for (const statement of reaching) {
    if (!ts.isFunctionDeclaration(statement)) {
      starters.push(statement);
      continue;
    }
    isExported ||= isVisibleOutside(statement);
    for (const use of statement.name ? referencesTo(analysis, statement) : []) {
      if (ts.isExportSpecifier(use.parent)) isExported = true;
      else if (!contains(statement, use)) reaching.add(topStatementOf(use));
    }
  }
  const first = starters.reduce((a, b) => (b.pos < a.pos ? b : a));
  // Overloads have to stay beside their implementation.
  const isOverload = (other: ts.Statement): boolean =>
    ts.isFunctionDeclaration(first) && ts.isFunctionDeclaration(other) && declaredName(other) === declaredName(first);
  const anchor = file.statements.find(isOverload) ?? first;
  const requiresFirst = identifiersWithin(file, "require").some((name) => name.pos < anchor.pos);
  return { anchor, mayRunFirst: isExported && (requiresFirst || isInImportCycle(analysis, file)) };
}
