// Every expression that stands for a loaded list, and how to put an answer in its place.
import {
  type Analysis,
  builtinOf,
  type ExistenceTest,
  existenceTestOf,
  isBinary,
  isEquality,
  isNamedInType,
  isNullishLiteral,
  isOnlyTested,
  isShortCircuit,
  type MethodCall,
  methodCallOn,
  type Proof,
  referencesTo,
  withWrappers,
  type Worth,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, singular } from "../../src/edit/index.js";
import { statementOf } from "./motion.js";
import type { Site } from "./sites.js";

export interface Plan {
  readonly message: string;
  readonly proof: Proof;
  readonly rewrite: (editor: Editor) => void;
  /** Where it is not that of any query that gives fewer rows. */
  readonly worth?: Worth;
}

/** A site with every expression that stands for its list. */
export interface Listing extends Site {
  readonly uses: readonly ts.Expression[];
  readonly name?: ts.Identifier;
}

export function listingOf(analysis: Analysis, site: Site): Listing | undefined {
  const { holder, awaited } = site;
  if (!holder) return awaited && { ...site, uses: [withWrappers(awaited)] };
  if (!ts.isIdentifier(holder.name)) return { ...site, uses: [] };
  const isTyped = ts.isVariableDeclaration(holder) && holder.type !== undefined;
  if (isTyped || isNamedInType(holder as ts.VariableDeclaration)) return undefined;
  return { ...site, name: holder.name, uses: referencesTo(analysis, holder) };
}

/** The list in `const { data, error } = await …`, which is null after an error. Tests of that are no use of its rows. */
export function listingInReply(analysis: Analysis, site: Site, property: string): Listing | undefined {
  const { holder } = site;
  if (!holder || !ts.isObjectBindingPattern(holder.name) || (ts.isVariableDeclaration(holder) && holder.type))
    return undefined;
  const { elements } = holder.name;
  const [taker, ...others] = elements.filter((each) => memberTakenBy(each) === property);
  if (!taker || others.length > 0 || elements.some((each) => each !== taker && memberTakenBy(each) !== "error"))
    return undefined;
  const listing = taker.initializer ? undefined : listingOf(analysis, { ...site, holder: taker });
  const isNullTest = (use: ts.Expression): boolean =>
    isOnlyTested(analysis, use) ||
    (isBinary(use.parent, ts.SyntaxKind.AmpersandAmpersandToken) && use.parent.left === use) ||
    (isEquality(use.parent) && [use.parent.left, use.parent.right].some(isNullishLiteral));
  const withDefault = (use: ts.Expression): ts.Expression => {
    const { parent } = use;
    const isEmptyOtherwise =
      isShortCircuit(parent) && ts.isArrayLiteralExpression(parent.right) && parent.right.elements.length === 0;
    return isEmptyOtherwise && ts.isParenthesizedExpression(parent.parent) ? parent.parent : use;
  };
  return listing && { ...listing, uses: listing.uses.filter((use) => !isNullTest(use)).map(withDefault) };
}

export function memberTakenBy({ propertyName, name, dotDotDotToken }: ts.BindingElement): string | undefined {
  const key = propertyName ?? name;
  return !dotDotDotToken && (ts.isIdentifier(key) || ts.isStringLiteral(key)) ? key.text : undefined;
}

export function lengthOf(use: ts.Expression): ts.Expression | undefined {
  const { parent } = use;
  return ts.isPropertyAccessExpression(parent) && parent.name.text === "length" && !writerOf(parent)
    ? parent
    : undefined;
}

export function testOf(analysis: Analysis, use: ts.Expression): ExistenceTest | undefined {
  const length = lengthOf(use);
  return length && existenceTestOf(analysis, length, 0);
}

export function arrayCallOn(analysis: Analysis, use: ts.Expression): MethodCall | undefined {
  const method = methodCallOn(use);
  return method && builtinOf(analysis, method.call) ? method : undefined;
}

export interface Answer {
  readonly names: readonly string[];
  readonly query: (editor: Editor) => string;
  readonly unpack?: (awaited: string) => string;
  /** Each expression that asked the list, and how to ask the answer instead. */
  readonly askers: readonly (readonly [ts.Expression, (answer: string) => string])[];
}

/** Puts a query that gives the answer itself in place of the one that gave the list. */
export function answering(
  { call, awaited, name, uses }: Listing,
  { names, query, unpack, askers }: Answer,
): Plan["rewrite"] {
  return (editor) => {
    const value = (unpack ?? String)(`await ${query(editor)}`);
    if (!name) {
      for (const [node, spell] of askers) {
        // `await a + await b` is right, and looks wrong.
        const isOperand = ts.isBinaryExpression(node.parent) || spell("") !== "";
        editor.replace(node, spell(isOperand && !unpack ? `(${value})` : value));
      }
      return;
    }
    const fresh = editor.freshName(names, statementOf(call), [name, ...uses]);
    editor.replace(name, fresh);
    if (unpack && awaited) editor.replace(awaited, value);
    else editor.replace(call, query(editor));
    for (const [node, spell] of askers) editor.replace(node, spell(fresh));
  };
}

export function countNames({ name }: Listing): string[] {
  return [camelCase(singular(name?.text ?? "row"), "count"), camelCase("number of", name?.text ?? "rows")];
}

export function askingLength(lengths: readonly ts.Expression[]): Answer["askers"] {
  return lengths.map((length) => [length, (answer) => answer]);
}

export function all<Item>(items: readonly (Item | undefined)[]): Item[] | undefined {
  return items.length > 0 && items.every((item) => item !== undefined) ? (items as Item[]) : undefined;
}
