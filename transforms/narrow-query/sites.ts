// Finds the awaited reads whose result may be used in part, by syntax alone.
import {
  enclosingFunction,
  fieldOf,
  hasModifier,
  holderOf,
  isConst,
  isFunction,
  isFunctionValue,
  isReference,
  isVisibleOutside,
  joinOfElement,
  joinOfList,
  methodCall,
  nodesOfKind,
  outermostChoice,
  returnerOf,
  scopeOf,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin, nameOf } from "../../src/edit/index.js";
import { mayListCollection } from "../../src/libraries/databases/narrowing/sets.js";
import { isNamedLikeRead } from "../../src/libraries/awaited-work.js";

export type Holder = ts.VariableDeclaration | ts.BindingElement;

export interface Site {
  readonly call: ts.CallExpression;
  /** Absent where the call is an element of `Promise.all`, or is returned. */
  readonly awaited?: ts.AwaitExpression;
  /** The constant or the pattern that takes the result. */
  readonly holder?: Holder;
}

const LOADING = /^(?:find(?:Many|First\w*|Unique\w*|One\w*|All|By(?:Pk|Id)?)?|getMany|select\w*|where)$/;

const WRITING = /^(?:update|delete|del|insert)(?:Table|From|Into)?$/;

/** `db.update(books).set(…).where(…)` has a filter too, and is as slow to type as any read. */
function looksLikeWrite(call: ts.Expression): boolean {
  const method = methodCall(call);
  return !!method && (WRITING.test(method.name) || looksLikeWrite(method.receiver));
}

function looksLikeQuery(call: ts.Expression): boolean {
  const method = methodCall(call);
  const isCollection = method?.name === "get" && /^collection(?:Group)?$/.test(methodCall(method.receiver)?.name ?? "");
  if (method)
    return (
      isCollection || LOADING.test(method.name) || mayListCollection(method.name) || looksLikeQuery(method.receiver)
    );
  // `knex("books")`
  const [table, ...others] = ts.isCallExpression(call) ? call.arguments : [];
  return !!table && others.length === 0 && ts.isStringLiteral(table) && /^(?:knex|db|trx)$/.test(nameOf(call) ?? "");
}

function constantOf(value: ts.Expression): ts.VariableDeclaration | undefined {
  const { parent } = value;
  if (!ts.isVariableDeclaration(parent) || !isConst(parent)) return undefined;
  const statement = parent.parent.parent;
  return ts.isVariableStatement(statement) && !statement.modifiers ? parent : undefined;
}

/** The element of `const [a, b] = await Promise.all([…])` that takes this promise's value. */
export function elementTaking(promise: ts.Expression): ts.BindingElement | undefined {
  const element = outermostChoice(promise);
  const [join, list] = [joinOfElement(promise), element.parent];
  if (!join || methodCall(join)?.name !== "all" || !ts.isArrayLiteralExpression(list)) return undefined;
  const variable = ts.isAwaitExpression(join.parent) && !join.typeArguments ? constantOf(join.parent) : undefined;
  if (!variable || variable.type || !ts.isArrayBindingPattern(variable.name) || list.elements.some(ts.isSpreadElement))
    return undefined;
  const taker = variable.name.elements[list.elements.indexOf(element)];
  return taker && ts.isBindingElement(taker) && !taker.dotDotDotToken && !taker.initializer ? taker : undefined;
}

export function siteOf(call: ts.CallExpression): Site {
  const { parent } = call;
  if (ts.isAwaitExpression(parent)) return { call, awaited: parent, holder: constantOf(parent) };
  return { call, holder: ts.isArrayLiteralExpression(parent) ? elementTaking(call) : undefined };
}

/** The other identifiers in the holder's scope that have its name. */
export function namesakesOf({ name }: Holder): ts.Identifier[] {
  if (!ts.isIdentifier(name)) return [];
  const scope = scopeOf(name.parent as Holder);
  return identifiersWithin(scope, name.text).filter(
    (each): each is ts.Identifier => each !== name && isReference(each),
  );
}

/** What it returns is seen by no other file. */
export function isLocal(source: ts.Node | undefined): boolean {
  const holder = source && isFunction(source) ? holderOf(source) : undefined;
  if (!holder) return false;
  if (!ts.isMethodDeclaration(holder))
    return (ts.isFunctionDeclaration(holder) || ts.isVariableDeclaration(holder)) && !isVisibleOutside(holder);
  return ts.isPrivateIdentifier(holder.name) || hasModifier(holder, ts.SyntaxKind.PrivateKeyword);
}

function plainlyEscapes(value: ts.Expression): boolean {
  const { parent } = withWrappers(value);
  if (returnerOf(value)) return !isLocal(enclosingFunction(value));
  return (
    ts.isShorthandPropertyAssignment(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isSpreadAssignment(parent) ||
    ts.isExpressionStatement(parent) ||
    ts.isJsxExpression(parent)
  );
}

/** `findUnique({ where, select: { id: true } })`: one row, a selection, and no relation. */
function isNarrowRow(call: ts.CallExpression): boolean {
  const [options] = call.arguments;
  if (!/^find(?:First|Unique)/.test(nameOf(call) ?? "") || !options) return false;
  const select = fieldOf(options, "select")?.value;
  const isFlag = (each: ts.Node): boolean =>
    ts.isPropertyAssignment(each) && each.initializer.kind === ts.SyntaxKind.TrueKeyword;
  // A relation may be selected with `true` too, but then mostly for all that it has.
  return !!select && (!ts.isObjectLiteralExpression(select) || select.properties.every(isFlag));
}

function mayBeUsedInPart(call: ts.CallExpression): boolean {
  const { awaited, holder } = siteOf(call);
  if (holder && isNarrowRow(call)) return false;
  if (holder) return !namesakesOf(holder).some(plainlyEscapes);
  if (awaited) return !plainlyEscapes(awaited);
  // `list.find(…)` and `list.select(…)` are returned everywhere.
  return !!returnerOf(call) && isLocal(enclosingFunction(call)) && !call.arguments.some(isFunctionValue);
}

export function queriesIn(file: ts.SourceFile): ts.CallExpression[] {
  return nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter(
    (call) => looksLikeQuery(call) && !looksLikeWrite(call) && mayBeUsedInPart(call),
  );
}

export function awaitedCallsIn(file: ts.SourceFile): ts.CallExpression[] {
  return nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression)
    .filter(({ parent }) => ts.isAwaitExpression(parent) || (ts.isArrayLiteralExpression(parent) && joinOfList(parent)))
    .filter((call) => looksLikeQuery(call) || isNamedLikeRead(call) || /Count$|Exists$/.test(nameOf(call) ?? ""));
}
