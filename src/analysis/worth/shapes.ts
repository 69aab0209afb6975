// What a value's type or name says of its size.
import { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { isMemberAccess, memberName, mention, unwrap } from "../syntax/nodes.js";
import { elementTypeOf, isNullishType, kindOfType, partsOf } from "../types/kinds.js";
import { counted, FEW_ITEMS, type Size } from "./scale.js";

export const ONE_RECORD = "is a field of one record";
export const REQUEST = "is a request's input";
export const SETTING = "is a setting";

/** The last name in `a.b` or `a.b()`. */
export function lastName(expression: ts.Expression): string {
  const node = unwrap(expression);
  if (ts.isCallOrNewExpression(node)) return lastName(node.expression);
  return (ts.isIdentifier(node) ? node.text : isMemberAccess(node) ? memberName(node) : undefined) ?? "";
}

export function isSettings(owner: ts.Expression): boolean {
  return /(?:^|[a-z_](?=[A-Z]))(?:[sS]ettings|[cC]onfig(?:uration)?|[eE]nv|[pP]references|CONFIG|SETTINGS)$/.test(
    lastName(owner),
  );
}

/** An object with an identity of its own, as a row or an API's resource has. */
export function isRecord({ checker }: Analysis, owner: ts.Node): boolean {
  const type = checker.typeBelievingCasts(owner).getNonNullableType();
  return ["id", "_id", "uuid"].some((name) => type.getProperty(name) !== undefined);
}

/** The number of values of an enum, or of a short union of literals. */
function valueCount(analysis: Analysis, type: ts.Type | undefined): number | undefined {
  const parts = type ? partsOf(analysis, type).filter((part) => !isNullishType(part)) : [];
  const isFew = parts.length > 0 && parts.length < FEW_ITEMS && parts.every(({ flags }) => flags & ts.TypeFlags.Unit);
  return isFew ? parts.length : undefined;
}

export function hasFewValues(analysis: Analysis, type: ts.Type | undefined): boolean {
  return valueCount(analysis, type) !== undefined;
}

/** A tuple, a list of an enum's values, or an object with a fixed set of keys. */
export function sizeByType(analysis: Analysis, node: ts.Expression): Size | undefined {
  const { checker } = analysis;
  const declared = checker.typeBelievingCasts(node);
  const type = declared.getNonNullableType();
  if (checker.isTupleType(type)) {
    const { combinedFlags, fixedLength } = (type as ts.TupleTypeReference).target;
    return combinedFlags & ts.ElementFlags.Variable ? undefined : counted(fixedLength, node);
  }
  const kind = kindOfType(analysis, type);
  const values = kind === "array" || kind === "set" ? valueCount(analysis, elementTypeOf(analysis, type)) : undefined;
  if (values !== undefined) return counted(values, node);
  if (kind !== "object" || !(type.flags & ts.TypeFlags.Object) || checker.indexSignaturesOf(type).length > 0)
    return undefined;
  const members = type.getProperties();
  // An iterator or a library's collection has methods, and any number of items.
  const isData = members.length > 0 && !members.some(({ flags }) => flags & ts.SymbolFlags.Method);
  return isData ? counted(Math.min(members.length, FEW_ITEMS), node) : undefined;
}

/** `JSON.parse()`, or only the last name of a long chain. */
export function mentionCall(callee: ts.Expression): string {
  // eslint-disable-next-line no-restricted-syntax -- It makes a message, and decides nothing.
  const text = callee.getText();
  return mention(`${/^[\w.$]{1,24}$/.test(text) ? text : lastName(callee)}()`);
}

export function isDictionary({ checker }: Analysis, node: ts.Expression): boolean {
  return checker.indexSignaturesOf(checker.typeBelievingCasts(node).getNonNullableType()).length > 0;
}
