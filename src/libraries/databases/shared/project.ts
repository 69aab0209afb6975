// Searches the project's own source for what changes a query from afar: hooks, subscribers, cascades.
import {
  type Analysis,
  cached,
  cachedPerProject,
  isProjectCode,
  nodesOfKind,
  walkCode,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { nounFor, type Table } from "../schema.js";
import { isPrismaFile } from "./callee.js";
import { wordsIn } from "./literals.js";
import { sqlOf, tokensOf } from "./sql-text.js";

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

const DELETE_RULE = /onDelete|deleteRule/;
const SQL_DELETE_RULE = /ON DELETE/i;

/** The tables of `REFERENCES users … ON DELETE CASCADE` in a file's strings. */
function referencedInSql(file: ts.SourceFile): string[] {
  const tables: string[] = [];
  walkCode(file, (node) => {
    const tokens = ts.isStringLiteralLike(node) || ts.isTemplateExpression(node) ? tokensOf(sqlOf(node) ?? "") : [];
    tokens.forEach((token, i) => {
      if (token !== "delete" || tokens[i - 1] !== "on" || !/^(cascade|set)$/.test(tokens[i + 1] ?? "")) return;
      const at = tokens.lastIndexOf("references", i) + 1;
      tables.push(tokens[tokens[at + 1] === "." ? at + 2 : at] ?? "");
    });
  });
  return tables;
}

function declarationAround(rule: ts.Node): ts.Node | undefined {
  const isColumn = (node: ts.Node): boolean => ts.isPropertyAssignment(node) && node !== rule.parent;
  return ts.findAncestor(rule, (node) => isColumn(node) || ts.isPropertyDeclaration(node) || ts.isStatement(node));
}

const referencedTables = cachedPerProject((analysis): ReadonlySet<string> => {
  const inCode = mentionsOf(analysis, DELETE_RULE).flatMap((rule) => declarationAround(rule) ?? []);
  const inSql = filesMatching(analysis, SQL_DELETE_RULE).flatMap(referencedInSql);
  return new Set([...wordsIn(inCode), ...inSql].map((name) => nounFor(name).toLowerCase()));
});

/** Whether the source shows a foreign key whose rule may make a delete from this table change other rows. */
export function deleteCascades(analysis: Analysis, table: Table): boolean {
  if (table.deleteCascades) return table.deleteCascades();
  return table.labels.some((label) => referencedTables(analysis).has(nounFor(label).toLowerCase()));
}
