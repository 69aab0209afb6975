// Everything in the project that may give a declared member another value.
import { groupBy } from "../../collections.js";
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { BULK_WORDS, entriesIn, lastNameOf, type PropertyWrite } from "../syntax/file-index.js";
import {
  contains,
  declaredName,
  enclosingFunction,
  hasModifier,
  type MemberAccess,
  memberName,
  type MethodCall,
  thisScopeOf,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { partsOf, typeOf } from "../types/kinds.js";
import { mayHoldMember } from "../types/shapes.js";
import { constantValue, declarationOf, isVisibleOutside } from "./bindings.js";
import { declarationsOf, isInOtherTest } from "./external.js";
import { ancestorsOf } from "./overrides.js";
import { lookUp, namesInFile } from "./project-index.js";
import { type Target, targetsOf } from "./write-targets.js";

type BulkWrite = PropertyWrite & Target;

const bulkWritesByFile = cachedPerProject((analysis): ReadonlyMap<ts.SourceFile | "this", readonly BulkWrite[]> => {
  const writes = BULK_WORDS.flatMap((word) => lookUp(analysis, "bulk-write", word)).flatMap((write) =>
    targetsOf(analysis, write.object).map((target) => ({ ...write, ...target, value: undefined })),
  );
  return groupBy(writes, ({ object }) =>
    unwrap(object).kind === ts.SyntaxKind.ThisKeyword ? "this" : object.getSourceFile(),
  );
});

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
  // Typing a literal makes the checker resolve the call around it.
  const mayGiveIt = (each: ts.Node): boolean => [undefined, declaredName(member)].includes(declaredName(each));
  if (ts.isObjectLiteralExpression(node) && node.properties.length > 0 && !node.properties.some(mayGiveIt))
    return false;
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

/** Whether the key of `object[key] = value` may be this name. */
function mayUseKey(analysis: Analysis, { node }: PropertyWrite, name: string): boolean {
  const mayBeName = (key: ts.Type): boolean =>
    key.isStringLiteral() ? key.value === name : !(key.flags & (ts.TypeFlags.NumberLike | ts.TypeFlags.ESSymbolLike));
  return (
    !ts.isElementAccessExpression(node) || partsOf(analysis, typeOf(analysis, node.argumentExpression)).some(mayBeName)
  );
}

function bulkWritesTo(analysis: Analysis, member: ts.Declaration, name: string): PropertyWrite[] {
  const owner = classOfMember(member);
  const words = [name, declaredName(owner ?? member.parent.parent ?? member)];
  // Typing every target in the project would load most of it. A file that names neither cannot have chosen this member.
  const near = [...bulkWritesByFile(analysis)].flatMap(([file, writes]) =>
    file === "this" || words.some((word) => namesInFile(file, word)) ? writes : [],
  );
  // `Object.assign(this, init)` copies own properties only, so some literal or assignment has to spell the method's name.
  const isOther = ({ parent }: ts.Node): boolean => parent !== member;
  const isCopyable = memoised(
    (_: ts.Node): boolean =>
      !owner || !ts.isMethodDeclaration(member) || lookUp(analysis, "own-property", name, isOther).length > 0,
  );
  const reaches = (write: BulkWrite): boolean => {
    if (write.sources && lastNameOf((write.node as ts.CallExpression).expression) === "assign" && !isCopyable(member))
      return false;
    if (!write.isReached()) return false;
    const isTarget = mayHave(analysis, write.object, member);
    const isSupplied = isTarget === false ? false : supplies(analysis, write, name);
    return isSupplied !== false && (isTarget ?? isSupplied) === true && mayUseKey(analysis, write, name);
  };
  return near.filter(reaches);
}

/**
 * The writes that may reach a member of a class, an object literal or a module, whatever its modifiers say. A write
 * is left out only where its object's type or class shows that it is another object.
 */
export const writesTo: (analysis: Analysis, member: ts.Declaration) => readonly PropertyWrite[] = cached(
  (analysis, member: ts.Declaration) => {
    const name = declaredName(member);
    const file = member.getSourceFile();
    // Nothing can assign to the export of an ES module.
    if (
      name === undefined ||
      (ts.isExternalModule(file) && isVisibleOutside(member) && !ts.findAncestor(member, ts.isModuleBlock))
    )
      return [];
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
  const patchOf = ({ parent }: ts.Node): string => {
    const prototype = parent as ts.PropertyAccessExpression;
    return `${lastNameOf(prototype.expression)}#${memberName(withWrappers(prototype).parent as MemberAccess)}`;
  };
  return new Set(lookUp(analysis, "written-through", "prototype").map(patchOf));
});

const assignmentsNamed = cachedPerProject((analysis) =>
  memoised((name: string) => lookUp(analysis, "assignment", name)),
);

/** Whether the project assigns this method of a built-in or a library on an object that may be the call's receiver. */
export function isPatchedMethod(analysis: Analysis, { call, receiver, name }: MethodCall): boolean {
  const patches = assignmentsNamed(analysis)(name).filter(({ node }) => !isInOtherTest(node, call));
  if (patches.length === 0) return false;
  const [declaration] = declarationsOf(analysis, call.expression);
  const madeBy = (object: ts.Expression): ts.Node | undefined =>
    [constantValue(analysis, object)].find(ts.isNewExpression);
  return patches.some(({ node, object }) => {
    if (!declaration || !declarationsOf(analysis, node as ts.Expression).includes(declaration)) return false;
    const [patched, used] = [madeBy(object), madeBy(receiver)];
    return !patched || !used || patched === used;
  });
}
