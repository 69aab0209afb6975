// Finds the project's other implementations of a method: overrides, and classes that implement an interface.
import { ts } from "ts-morph";
import { declarationsOf, isProjectCode } from "./api.js";
import { cached } from "./context.js";
import type { Analysis } from "./model.js";
import { hasModifier, nodesOfKind } from "./syntax.js";

type Heir = ts.ClassLikeDeclaration | ts.InterfaceDeclaration;

function isHeir(node: ts.Node): node is Heir {
  return ts.isClassLike(node) || ts.isInterfaceDeclaration(node);
}

export function baseClassOf(analysis: Analysis, heir: ts.ClassLikeDeclaration): ts.ClassLikeDeclaration | undefined {
  const base = heir.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  return base && declarationsOf(analysis, base.expression).find(ts.isClassLike);
}

const ancestorsOf: (analysis: Analysis, heir: Heir) => readonly Heir[] = cached(
  (analysis, heir: Heir) =>
    (heir.heritageClauses ?? [])
      .flatMap((clause) => clause.types.flatMap((base) => declarationsOf(analysis, base.expression).filter(isHeir)))
      .flatMap((base) => [base, ...ancestorsOf(analysis, base)]),
  () => [],
);

const HERITAGE = /\bclass\b[^{]*?\b(?:extends|implements)\b/;

/** The derived classes of the files that mention a member's name. */
function derivedClasses(analysis: Analysis, name: string): ts.ClassLikeDeclaration[] {
  return analysis
    .sourcesWhere((text) => text.includes(name) && HERITAGE.test(text))
    .filter((file) => isProjectCode(analysis, file))
    .flatMap((file) => [
      ...nodesOfKind<ts.ClassDeclaration>(file, ts.SyntaxKind.ClassDeclaration),
      ...nodesOfKind<ts.ClassExpression>(file, ts.SyntaxKind.ClassExpression),
    ])
    .filter((each) => each.heritageClauses);
}

export interface Overrides {
  readonly members: readonly ts.Declaration[];
}

export const overridesOf = cached((analysis, member: ts.Declaration): Overrides => {
  const owner = member.parent;
  const name = ts.getNameOfDeclaration(member);
  const isFinal = !name || ts.isPrivateIdentifier(name) || hasModifier(member, ts.SyntaxKind.PrivateKeyword);
  if (isFinal || !isHeir(owner) || !isProjectCode(analysis, member)) return { members: [] };
  const text = name.getText();
  const namesakes = (heir: ts.ClassLikeDeclaration): ts.ClassElement[] =>
    heir.members.filter((each) => each.name?.getText() === text && (!ts.isMethodDeclaration(each) || each.body));
  const heirs = derivedClasses(analysis, text).filter(
    (each) => namesakes(each).length > 0 && ancestorsOf(analysis, each).includes(owner),
  );
  return { members: heirs.flatMap(namesakes) };
});
