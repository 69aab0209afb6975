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

const HERITAGE = /\bclass\b[^{]*?\b(?:extends|implements)\b[^{]*/g;

const derivedClasses = cached((analysis): readonly ts.ClassLikeDeclaration[] =>
  analysis.program
    .getSourceFiles()
    .filter((file) => isProjectCode(analysis, file) && file.text.search(HERITAGE) >= 0)
    .flatMap((file) => [
      ...nodesOfKind<ts.ClassDeclaration>(file, ts.SyntaxKind.ClassDeclaration),
      ...nodesOfKind<ts.ClassExpression>(file, ts.SyntaxKind.ClassExpression),
    ])
    .filter((each) => each.heritageClauses),
);

/** The names that files outside the program extend, implement or import under another name. */
const namesExtendedElsewhere = cached((analysis): ReadonlySet<string> => {
  const names = new Set<string>();
  for (const text of analysis.unloadedTexts()) {
    const heads = text.match(HERITAGE);
    if (!heads) continue;
    const mentions = [...heads, ...(text.match(/[\w$]+ as [\w$]+\s*[,}]/g) ?? [])].join(" ");
    for (const name of mentions.match(/[\w$]+/g) ?? []) names.add(name);
  }
  return names;
});

export interface Overrides {
  readonly members: readonly ts.Declaration[];
  /** No file outside the program may add another. */
  readonly complete: boolean;
}

export const overridesOf = cached((analysis, member: ts.Declaration): Overrides => {
  const owner = member.parent;
  const name = ts.getNameOfDeclaration(member);
  const isFinal = !name || ts.isPrivateIdentifier(name) || hasModifier(member, ts.SyntaxKind.PrivateKeyword);
  if (isFinal || !isHeir(owner) || !isProjectCode(analysis, member)) return { members: [], complete: true };
  const text = name.getText();
  const namesakes = (heir: ts.ClassLikeDeclaration): ts.ClassElement[] =>
    heir.members.filter((each) => each.name?.getText() === text && (!ts.isMethodDeclaration(each) || each.body));
  const heirs = derivedClasses(analysis, analysis).filter((each) => ancestorsOf(analysis, each).includes(owner));
  const isExtendedElsewhere = (each: Heir): boolean =>
    namesExtendedElsewhere(analysis, analysis).has(each.name?.text ?? "");
  return { members: heirs.flatMap(namesakes), complete: ![owner, ...heirs].some(isExtendedElsewhere) };
});
