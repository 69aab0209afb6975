// Everything in the project that may give a declared member another value.
import { ts } from "../../compiler/ts.js";
import { argumentFor } from "../calls/frames.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { BULK_WORDS, entriesIn, lastNameOf, type PropertyWrite } from "../syntax/file-index.js";
import {
  contains,
  declaredName,
  enclosingFunction,
  hasModifier,
  isFunction,
  isMemberAccess,
  memberName,
  nodesOfKind,
  rootOf,
  thisScopeOf,
  unwrap,
  withWrappers,
  writerOf,
} from "../syntax/nodes.js";
import { partsOf, typeOf } from "../types/kinds.js";
import { mayHoldMember } from "../types/shapes.js";
import { declarationOf } from "./bindings.js";
import { isProjectCode } from "./external.js";
import { ancestorsOf } from "./overrides.js";
import { lookUp, namesInFile } from "./project-index.js";
import { callsTo } from "./references.js";

const MAX_FORWARDING = 3;

/** What a bulk write may land on. In `applyMixins(target, …)` and `patch(object, …)`, the callers say. */
function targetsOf(analysis: Analysis, object: ts.Expression, depth = 0): ts.Expression[] {
  const root = rootOf(object);
  const parameter = ts.isIdentifier(root) ? declarationOf(analysis, root) : undefined;
  const isWhole = root === unwrap(object) || lastNameOf(object) === "prototype";
  if (!parameter || !ts.isParameter(parameter) || !isFunction(parameter.parent) || !isWhole || depth === MAX_FORWARDING)
    return [object];
  const given = callsTo(analysis, parameter.parent).flatMap(
    (call) => argumentFor(parameter, call.arguments ?? [])?.value ?? [],
  );
  return [object, ...given.flatMap((argument) => targetsOf(analysis, argument, depth + 1))];
}

const bulkWrites = cachedPerProject((analysis): readonly PropertyWrite[] =>
  BULK_WORDS.flatMap((word) => lookUp(analysis, "bulk-write", word)).flatMap((write) =>
    targetsOf(analysis, write.object).map((object) => ({ ...write, object })),
  ),
);

function classOfMember(member: ts.Declaration): ts.ClassLikeDeclaration | undefined {
  const holder = ts.isParameter(member) ? member.parent.parent : member.parent;
  return ts.isClassLike(holder) ? holder : undefined;
}

function areRelatedClasses(analysis: Analysis, a: ts.ClassLikeDeclaration, b: ts.ClassLikeDeclaration): boolean {
  return a === b || ancestorsOf(analysis, a).includes(b) || ancestorsOf(analysis, b).includes(a);
}

/** Whether an object may have this member. `undefined` where it has no type that could tell. */
function mayHave(analysis: Analysis, object: ts.Expression, member: ts.Declaration): boolean | undefined {
  const [node, owner] = [unwrap(object), classOfMember(member)];
  const scope = node.kind === ts.SyntaxKind.ThisKeyword ? thisScopeOf(node) : undefined;
  // A class that is handed to a mixin stands for its prototype.
  const named = ts.isIdentifier(node) ? declarationOf(analysis, node) : scope;
  if (named && ts.isClassLike(named)) return owner !== undefined && areRelatedClasses(analysis, named, owner);
  const type = typeOf(analysis, node).getNonNullableType();
  if (type.getProperty(declaredName(member) ?? "")?.declarations?.includes(member)) return true;
  if (partsOf(analysis, type).some((part) => part.getProperties().length === 0)) return undefined;
  return (owner !== undefined || ts.isObjectLiteralElement(member)) && mayHoldMember(analysis, type, member);
}

/** Whether the objects that a write copies may have the name. `undefined` where their types do not say. */
function supplies(analysis: Analysis, { sources }: PropertyWrite, name: string): boolean | undefined {
  const parts = sources?.flatMap((source) => partsOf(analysis, typeOf(analysis, source).getNonNullableType()));
  if (parts?.some((part) => part.getProperty(name))) return true;
  const isOpen = (part: ts.Type): boolean =>
    part.getProperties().length === 0 || part.getStringIndexType() !== undefined;
  return !parts || parts.some(isOpen) ? undefined : false;
}

/** `this[key] = value` in the class or one that it extends. */
function computedWritesOnThis(analysis: Analysis, owner: ts.ClassLikeDeclaration, name: string): PropertyWrite[] {
  const mayBeName = (key: ts.Type): boolean =>
    key.isStringLiteral() ? key.value === name : !(key.flags & (ts.TypeFlags.NumberLike | ts.TypeFlags.ESSymbolLike));
  return [owner, ...ancestorsOf(analysis, owner)]
    .filter((each) => isProjectCode(analysis, each))
    .flatMap((each) =>
      nodesOfKind<ts.ElementAccessExpression>(each.getSourceFile(), ts.SyntaxKind.ElementAccessExpression).filter(
        (node) =>
          unwrap(node.expression).kind === ts.SyntaxKind.ThisKeyword && writerOf(node) && thisScopeOf(node) === each,
      ),
    )
    .filter((node) => partsOf(analysis, typeOf(analysis, node.argumentExpression)).some(mayBeName))
    .map((node) => ({ node, object: node.expression }));
}

function bulkWritesTo(analysis: Analysis, member: ts.Declaration, name: string): PropertyWrite[] {
  const owner = classOfMember(member);
  const words = [name, declaredName(owner ?? member.parent.parent ?? member)];
  // Typing every target in the project would load most of it. A file that names neither cannot have chosen this member.
  const isNear = ({ object }: PropertyWrite): boolean =>
    unwrap(object).kind === ts.SyntaxKind.ThisKeyword ||
    words.some((word) => namesInFile(object.getSourceFile(), word));
  const reaches = (write: PropertyWrite): boolean => {
    const isTarget = mayHave(analysis, write.object, member);
    const isSupplied = isTarget === false ? false : supplies(analysis, write, name);
    return isSupplied !== false && (isTarget ?? isSupplied) === true;
  };
  return [
    ...bulkWrites(analysis).filter(isNear).filter(reaches),
    ...(owner ? computedWritesOnThis(analysis, owner, name) : []),
  ];
}

/**
 * The writes that may reach a member of a class, an object literal or a module, whatever its modifiers say. A write
 * is left out only where its object's type or class shows that it is another object.
 */
export const writesTo: (analysis: Analysis, member: ts.Declaration) => readonly PropertyWrite[] = cached(
  (analysis, member: ts.Declaration) => {
    const name = declaredName(member);
    if (name === undefined) return [];
    const file = member.getSourceFile();
    if (name.startsWith("#")) return entriesIn(file, "write", name).filter(({ node }) => contains(member.parent, node));
    const isPrivate = hasModifier(member, ts.SyntaxKind.PrivateKeyword);
    const named = lookUp(analysis, "write", name).filter(
      ({ node, object }) =>
        node !== member && (mayHave(analysis, object, member) ?? (!isPrivate || node.getSourceFile() === file)),
    );
    return [...named, ...bulkWritesTo(analysis, member, name)];
  },
  (_, member) => [{ node: member, object: member as ts.Node as ts.Expression }],
);

/** Whether a `readonly` field keeps the value that its constructor gave it. */
export function isNeverWrittenAgain(analysis: Analysis, field: ts.Declaration): boolean {
  const isSetUp = ({ node, object }: PropertyWrite): boolean =>
    object.kind === ts.SyntaxKind.ThisKeyword && enclosingFunction(node)?.kind === ts.SyntaxKind.Constructor;
  return writesTo(analysis, field).every(isSetUp);
}

/** The methods of built-in types that the project replaces, as `Array#includes`. */
export const patchedBuiltins = cachedPerProject((analysis): ReadonlySet<string> => {
  const patchOf = ({ parent: prototype }: ts.Node): string | undefined => {
    if (!ts.isPropertyAccessExpression(prototype)) return undefined;
    const member = withWrappers(prototype).parent;
    return isMemberAccess(member) && writerOf(member)
      ? `${lastNameOf(prototype.expression)}#${memberName(member)}`
      : undefined;
  };
  return new Set(lookUp(analysis, "name", "prototype", (name) => patchOf(name) !== undefined).map(patchOf) as string[]);
});
