// Finds the project's other implementations of a member: overrides, implementers, and objects that stand in for a class.
import { ts } from "../../compiler/ts.js";
import { behaviourOf } from "../calls/callees.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { extendedBy } from "../syntax/file-index.js";
import { declaredName, enclosingFunction, hasModifier, unwrap, withWrappers } from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";
import { typeOf } from "../types/kinds.js";
import { hasPrivateMember, holderTypeOf, mayFillProperty, mayHaveType, namesBeside } from "../types/shapes.js";
import { declarationsOf, isProjectCode } from "./external.js";
import { lookUp } from "./project-index.js";
import { referencesInProject } from "./references.js";

type ClassOrInterface = ts.ClassLikeDeclaration | ts.InterfaceDeclaration;

function isClassOrInterface(node: ts.Node): node is ClassOrInterface {
  return ts.isClassLike(node) || ts.isInterfaceDeclaration(node);
}

export function baseClassOf(
  analysis: Analysis,
  subclass: ts.ClassLikeDeclaration,
): ts.ClassLikeDeclaration | undefined {
  const base = extendedBy(subclass);
  return base && declarationsOf(analysis, base).find(ts.isClassLike);
}

/** All that a class or interface extends or implements. Only code that does not compile has a cycle. */
export const ancestorsOf: (analysis: Analysis, subtype: ClassOrInterface) => readonly ClassOrInterface[] = cached(
  (analysis, subtype: ClassOrInterface) =>
    (subtype.heritageClauses ?? [])
      .flatMap((clause) =>
        clause.types.flatMap((base) => declarationsOf(analysis, base.expression).filter(isClassOrInterface)),
      )
      .flatMap((base) => [base, ...ancestorsOf(analysis, base)]),
  () => [],
);

function isSealed(member: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(member);
  return !name || ts.isPrivateIdentifier(name) || hasModifier(member, ts.SyntaxKind.PrivateKeyword);
}

function isImplementation(member: ts.Declaration): boolean {
  return !ts.isMethodDeclaration(member) || member.body !== undefined;
}

/**
 * The members of every class, mixin and object literal in the project whose objects may be a value of the type. Types
 * are structural, so having the names is enough, unless one of the type's members is private.
 */
export function standInsFor(analysis: Analysis, type: ts.Type, name: string): ts.Declaration[] {
  const declared = type.getProperty(name)?.declarations ?? [];
  const isNominal = hasPrivateMember(type);
  const mayFit = (member: ts.Node): boolean => {
    const holder = ts.isParameter(member) ? member.parent.parent : member.parent;
    if (declared.includes(member as ts.Declaration) || !isImplementation(member as ts.Declaration)) return false;
    if (ts.isObjectLiteralExpression(holder)) return mayHaveType(analysis, namesBeside(analysis, member), type);
    // Only a mixin, whose base is a parameter, can extend a class without naming it.
    return !isNominal || (ts.isClassLike(holder) && !!extendedBy(holder) && !!enclosingFunction(holder));
  };
  const inLiterals = isNominal
    ? []
    : lookUp(analysis, "literal-key", name, ({ parent }) => mayFit(parent)).map(
        ({ parent }) => parent as ts.Declaration,
      );
  const inClasses = lookUp(analysis, "class-member", name, mayFit).filter(
    (each) =>
      mayHaveType(analysis, namesBeside(analysis, each), type) &&
      !declared.some((own) => isInherited(analysis, each, own)),
  );
  return [...inLiterals.filter((each) => hasOwnNames(analysis, each, type)), ...inClasses].filter((each) =>
    mayFillProperty(analysis, each, type),
  );
}

/** A base class's member is overridden in the type, and does not stand in for it. */
function isInherited(analysis: Analysis, member: ts.Declaration, override: ts.Declaration): boolean {
  return (
    ts.isClassLike(override.parent) && ancestorsOf(analysis, override.parent).some((base) => base === member.parent)
  );
}

/** For a literal with a spread, whose names only its type can list. */
function hasOwnNames(analysis: Analysis, member: ts.Declaration, type: ts.Type): boolean {
  if (namesBeside(analysis, member)) return true;
  const names = typeOf(analysis, member.parent)
    .getProperties()
    .map(({ name }) => name);
  return names.length === 0 || mayHaveType(analysis, new Set(names), type);
}

/** The other values in `{ provide: Flags, useClass: Rollout }`, `register(Flags, rollout)` or `bind(Flags).to(Rollout)`. */
function valuesBeside(token: ts.Expression): ts.Expression[] {
  const { parent } = withWrappers(token);
  const valuesOf = (literal: ts.ObjectLiteralExpression): ts.Expression[] =>
    literal.properties.flatMap((each) =>
      ts.isPropertyAssignment(each) ? each.initializer : ts.isShorthandPropertyAssignment(each) ? each.name : [],
    );
  let values: ts.Expression[] = [];
  if (ts.isPropertyAssignment(parent)) values = valuesOf(parent.parent);
  else if (ts.isCallExpression(parent) && parent.expression !== token)
    values = [...parent.arguments, ...(methodCallOn(parent)?.call.arguments ?? [])];
  return values
    .map(unwrap)
    .flatMap((value) =>
      ts.isObjectLiteralExpression(value) && ts.isCallExpression(parent)
        ? [value, ...valuesOf(value).map(unwrap)]
        : value,
    )
    .filter((value) => value !== token && !ts.isLiteralExpression(value) && !ts.isArrayLiteralExpression(value));
}

/**
 * What the project may register under a class, for dependency injection: every value that is given beside it. An
 * injector takes any object for a class, whatever its private members.
 */
const substitutesFor = cached((analysis, owner: ts.ClassLikeDeclaration): readonly ts.Expression[] =>
  referencesInProject(analysis, owner, (token) => valuesBeside(token).length > 0)
    // `manager.save(User, row)` registers nothing.
    .filter(({ parent }) => !ts.isCallExpression(parent) || !behaviourOf(analysis, parent))
    .flatMap(valuesBeside),
);

function injectedMembers(
  analysis: Analysis,
  member: ts.Declaration,
  owner: ts.ClassLikeDeclaration,
  name: string,
): ts.Declaration[] {
  return substitutesFor(analysis, owner).flatMap((value): readonly ts.Declaration[] => {
    if (ts.isObjectLiteralExpression(value)) return value.properties.filter((each) => declaredName(each) === name);
    const type = typeOf(analysis, value);
    const [maker] = [...type.getConstructSignatures(), ...type.getCallSignatures()];
    const made = maker?.getReturnType() ?? type;
    const declarations = (analysis.checker.awaitedType(made) ?? made).getProperty(name)?.declarations ?? [];
    return declarations.filter((each) => each !== member && isProjectCode(analysis, each));
  });
}

/** What else may run, or be read, in place of a member of one of the project's classes or interfaces. */
export const overridesOf: (analysis: Analysis, member: ts.Declaration) => readonly ts.Declaration[] = cached(
  (analysis, member: ts.Declaration) => {
    const [owner, name] = [member.parent, declaredName(member)];
    if (name === undefined || isSealed(member) || !isClassOrInterface(owner) || !isProjectCode(analysis, member))
      return [];
    const classOf = (each: ts.Node): ts.ClassLikeDeclaration =>
      ts.findAncestor(each.parent, ts.isClassLike) as ts.ClassLikeDeclaration;
    const overrides = lookUp(
      analysis,
      "class-member",
      name,
      (each) => isImplementation(each) && !!classOf(each).heritageClauses,
    ).filter((each) => ancestorsOf(analysis, classOf(each)).includes(owner));
    if (!ts.isClassLike(owner) || hasModifier(member, ts.SyntaxKind.StaticKeyword)) return overrides;
    return [
      ...new Set([
        ...overrides,
        ...standInsFor(analysis, holderTypeOf(analysis, member), name),
        ...injectedMembers(analysis, member, owner, name),
      ]),
    ];
  },
  (_, member) => [member.getSourceFile()],
);
