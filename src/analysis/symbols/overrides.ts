// Finds the project's other implementations of a method: overrides, and classes that implement an interface.
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { hasModifier, type MemberAccess, memberName, nodesOfKind } from "../syntax/nodes.js";
import { declarationsOf, isProjectCode } from "./external.js";

type ClassOrInterface = ts.ClassLikeDeclaration | ts.InterfaceDeclaration;

function isClassOrInterface(node: ts.Node): node is ClassOrInterface {
  return ts.isClassLike(node) || ts.isInterfaceDeclaration(node);
}

export function baseClassOf(
  analysis: Analysis,
  subclass: ts.ClassLikeDeclaration,
): ts.ClassLikeDeclaration | undefined {
  const base = subclass.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  return base && declarationsOf(analysis, base.expression).find(ts.isClassLike);
}

const ancestorsOf: (analysis: Analysis, subclass: ClassOrInterface) => readonly ClassOrInterface[] = cached(
  (analysis, subclass: ClassOrInterface) =>
    (subclass.heritageClauses ?? [])
      .flatMap((clause) =>
        clause.types.flatMap((base) => declarationsOf(analysis, base.expression).filter(isClassOrInterface)),
      )
      .flatMap((base) => [base, ...ancestorsOf(analysis, base)]),
  () => [],
);

function derivedClassesIn(file: ts.SourceFile): ts.ClassLikeDeclaration[] {
  return [
    ...nodesOfKind<ts.ClassDeclaration>(file, ts.SyntaxKind.ClassDeclaration),
    ...nodesOfKind<ts.ClassExpression>(file, ts.SyntaxKind.ClassExpression),
  ].filter((each) => each.heritageClauses);
}

const HERITAGE = /class\b[^{]*?\b(?:extends|implements)\b/;

// Every method that is called has the whole project searched, so each text's answer is remembered.
const heritageTest = cachedPerProject(() => memoised((text: string) => HERITAGE.test(text)));
const mentionTest = cached((_, name: ts.Identifier) => memoised((text: string) => text.includes(name.text)));

/** By a member's name, the derived classes of the files that mention it. */
const derivedClasses = cachedPerProject((analysis) =>
  memoised((name: string): ts.ClassLikeDeclaration[] => {
    const hasHeritage = heritageTest(analysis);
    return analysis
      .sourcesWhere((text) => hasHeritage(text) && text.includes(name))
      .filter((file) => isProjectCode(analysis, file))
      .flatMap(derivedClassesIn);
  }),
);

function isSealed(member: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(member);
  return !name || ts.isPrivateIdentifier(name) || hasModifier(member, ts.SyntaxKind.PrivateKeyword);
}

const MEMBER_KINDS = [
  ts.SyntaxKind.MethodDeclaration,
  ts.SyntaxKind.PropertyDeclaration,
  ts.SyntaxKind.GetAccessor,
  ts.SyntaxKind.PropertyAssignment,
  ts.SyntaxKind.ShorthandPropertyAssignment,
] as const;

function isNamed({ name }: ts.NamedDeclaration, text: string): boolean {
  return name !== undefined && (ts.isIdentifier(name) ? name.text : name.getText()) === text;
}

function membersNamed(file: ts.SourceFile, name: string): ts.NamedDeclaration[] {
  return MEMBER_KINDS.flatMap((kind) =>
    nodesOfKind<ts.NamedDeclaration>(file, kind).filter((each) => isNamed(each, name)),
  );
}

/** The members of mixins, and of objects and classes that merely have the shape of a class with nothing private. */
function standIns(analysis: Analysis, owner: ts.ClassLikeDeclaration, name: string): ts.Declaration[] {
  const { checker } = analysis;
  if (!owner.name) return [];
  const className = owner.name.text;
  const mentionsClass = mentionTest(analysis, owner.name);
  const isNominal = owner.members.some((each) => each.name && isSealed(each));
  const imports = (file: ts.SourceFile): boolean => {
    const symbol = checker.resolveName(className, file, ts.SymbolFlags.Type | ts.SymbolFlags.Alias, true);
    return symbol !== undefined && analysis.checker.resolveAlias(symbol).valueDeclaration === owner;
  };
  const instanceOf = (node: ts.Node): ts.Type => {
    // Widened, a literal may have more properties than the class.
    const type = checker.widenedType(checker.typeBelievingCasts(node));
    return type.getConstructSignatures()[0]?.getReturnType() ?? type;
  };
  return analysis
    .sourcesWhere((text) => mentionsClass(text) && text.includes(name))
    .filter((file) => isProjectCode(analysis, file) && (file === owner.getSourceFile() || imports(file)))
    .flatMap((file) => membersNamed(file, name))
    .filter(({ parent }) => parent !== owner && (ts.isClassLike(parent) ? !baseClassOf(analysis, parent) : !isNominal))
    .filter(({ parent }) => checker.isAssignable(instanceOf(parent), instanceOf(owner)));
}

/** What else may run, or be read, in place of a member of one of the project's classes or interfaces. */
export const overridesOf = cached((analysis, member: ts.Declaration): readonly ts.Declaration[] => {
  const owner = member.parent;
  if (isSealed(member) || !isClassOrInterface(owner) || !isProjectCode(analysis, member)) return [];
  const name = ts.getNameOfDeclaration(member)?.getText() ?? "";
  const sameNamed = (subclass: ts.ClassLikeDeclaration): ts.ClassElement[] =>
    subclass.members.filter((each) => isNamed(each, name) && (!ts.isMethodDeclaration(each) || each.body));
  const subclasses = derivedClasses(analysis)(name).filter(
    (each) => sameNamed(each).length > 0 && ancestorsOf(analysis, each).includes(owner),
  );
  const isInstanceMember = ts.isClassLike(owner) && !hasModifier(member, ts.SyntaxKind.StaticKeyword);
  return [...new Set([...subclasses.flatMap(sameNamed), ...(isInstanceMember ? standIns(analysis, owner, name) : [])])];
});

/** The methods that a file's own subclasses of a built-in put in place of `Map#get` or the like. */
export function builtinOverrides(file: ts.SourceFile, id: string): ts.Declaration[] {
  const [builtin = "", name = ""] = id.split("#");
  return derivedClassesIn(file)
    .filter(({ heritageClauses }) => heritageClauses?.some(({ types }) => types[0]?.expression.getText() === builtin))
    .flatMap(({ members }) => members.filter((member) => isNamed(member, name)));
}

/** The accessors that implement an abstract property or, in the same file, an interface's. */
export function accessorsBehind(
  analysis: Analysis,
  access: MemberAccess,
  member: ts.Declaration | undefined,
): ts.Symbol[] {
  const { checker } = analysis;
  const name = memberName(access);
  if (!member || name === undefined) return [];
  const symbolOf = (each: ts.NamedDeclaration): ts.Symbol | [] => checker.symbolBelievingCasts(each.name ?? each) ?? [];
  if (ts.isPropertyDeclaration(member) && hasModifier(member, ts.SyntaxKind.AbstractKeyword))
    return overridesOf(analysis, member).filter(ts.isAccessor).flatMap(symbolOf);
  if (!ts.isPropertySignature(member)) return [];
  const fits = ({ parent }: ts.Node): boolean =>
    checker.isAssignable(
      checker.widenedType(checker.typeBelievingCasts(parent)),
      checker.typeBelievingCasts(access.expression).getNonNullableType(),
    );
  return nodesOfKind<ts.GetAccessorDeclaration>(access.getSourceFile(), ts.SyntaxKind.GetAccessor)
    .filter((getter) => isNamed(getter, name) && fits(getter))
    .flatMap(symbolOf);
}
