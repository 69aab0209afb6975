// Finds the project's other implementations of a member: overrides, implementers, and objects that stand in for a class.
import { ts } from "../../compiler/ts.js";
import { behaviourOf } from "../calls/callees.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { entriesIn, extendedBy } from "../syntax/file-index.js";
import { declaredName, hasModifier, unwrap, withWrappers } from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";
import { typeOf } from "../types/kinds.js";
import { holderTypeOf, mayHaveType, namesBeside } from "../types/shapes.js";
import { declarationOf } from "./bindings.js";
import { declarationsOf, isProjectCode } from "./external.js";
import { lookUp, namesInFile } from "./project-index.js";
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

function isImplementation(member: ts.ClassElement): boolean {
  return !ts.isMethodDeclaration(member) || member.body !== undefined;
}

/** The members of mixins, and of objects and classes that merely have the shape of a class, in the files that name it. */
function standIns(
  analysis: Analysis,
  member: ts.Declaration,
  owner: ts.ClassLikeDeclaration,
  name: string,
): ts.Declaration[] {
  const isNominal = owner.members.some((each) => each.name && isSealed(each));
  const type = holderTypeOf(analysis, member);
  const isCandidate = ({ parent }: ts.Node, file: ts.SourceFile): boolean =>
    declaredName(parent) === name &&
    (ts.isClassElement(parent)
      ? parent.parent !== owner
      : ts.isObjectLiteralElement(parent) && ts.isObjectLiteralExpression(parent.parent) && !isNominal) &&
    namesInFile(file, declaredName(owner));
  return lookUp(
    analysis,
    "name",
    name,
    (node, file) => (node.parent as ts.NamedDeclaration).name === node && isCandidate(node, file),
  )
    .map(({ parent }) => parent as ts.Declaration)
    .filter((each) =>
      entriesIn(each.getSourceFile(), "name", declaredName(owner) ?? "").some(
        (use) => declarationOf(analysis, use) === owner,
      ),
    )
    .filter((each) => !ts.isClassLike(each.parent) || !baseClassOf(analysis, each.parent))
    .filter((each) => mayHaveType(analysis, namesBeside(analysis, each), type));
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
    const isInSubtype = (each: ts.ClassElement): boolean =>
      isImplementation(each) && !!(each.parent as ts.ClassLikeDeclaration).heritageClauses;
    const overrides = lookUp(analysis, "class-member", name, isInSubtype).filter((each) =>
      ancestorsOf(analysis, each.parent as ts.ClassLikeDeclaration).includes(owner),
    );
    if (!ts.isClassLike(owner) || hasModifier(member, ts.SyntaxKind.StaticKeyword)) return overrides;
    return [
      ...new Set([
        ...overrides,
        ...standIns(analysis, member, owner, name),
        ...injectedMembers(analysis, member, owner, name),
      ]),
    ];
  },
  (_, member) => [member.getSourceFile()],
);
