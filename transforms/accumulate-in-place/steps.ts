// Writes an extension as statements that change the accumulator, and says what that takes.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  assuming,
  constantValue,
  effectsOf,
  elementTypeOf,
  hasModifier,
  hasNode,
  isBinary,
  isFunctionValue,
  isInTry,
  isJavaScript,
  isNewObject,
  isReference,
  kindOf,
  kindOfType,
  mention,
  partsOf,
  type Proof,
  PROVEN,
  refuted,
  sameValueSyntax,
  supports,
  typeOf,
  unwrap,
} from "../../src/analysis/index.js";
import { camelCase, type Editor, lostComments, nameOf, singular } from "../../src/edit/index.js";
import { type Addition, type Extension, isPlural, partsOfAddition } from "./extension.js";

type Property = Extract<Addition, { kind: "property" }>;

function keyExpression({ name }: Property): ts.Expression | undefined {
  return ts.isComputedPropertyName(name) ? name.expression : undefined;
}

function mentionsBase(analysis: Analysis, code: ts.Node, { base }: Extension): boolean {
  return hasNode(code, (node) => isReference(node) && sameValueSyntax(analysis, node, base));
}

function mayBeProto(analysis: Analysis, key: ts.Expression): boolean {
  const node = constantValue(analysis, key);
  if (ts.isTemplateExpression(node)) {
    const texts = [node.head, ...node.templateSpans.map(({ literal }) => literal)].map(({ text }) => text);
    return "__proto__".startsWith(node.head.text) && texts.every((text) => "__proto__".includes(text));
  }
  return partsOf(analysis, typeOf(analysis, key)).some((type) => {
    if (type.isStringLiteral()) return type.value === "__proto__";
    return !/^(?:number|boolean|bigint|primitive)$/.test(kindOfType(analysis, type));
  });
}

/** A copy defines a key named `__proto__`; an assignment sets the prototype instead. */
function keepsPrototype(analysis: Analysis, addition: Addition): Proof {
  const stated = (text: string): Proof => assuming({ kind: "stated", text });
  if (addition.kind === "property") {
    const key = keyExpression(addition);
    return key && mayBeProto(analysis, key) ? stated(`${mention(key)} is never "__proto__"`) : PROVEN;
  }
  if (addition.kind !== "properties") return PROVEN;
  const hasAnyKey = (type: ts.Type): boolean =>
    kindOfType(analysis, type) !== "primitive" && (!!type.getStringIndexType() || type.getProperties().length === 0);
  const isOpen = partsOf(analysis, typeOf(analysis, addition.value)).some(hasAnyKey);
  return isOpen ? stated(`${mention(addition.value)} has no key named "__proto__"`) : PROVEN;
}

function canPush(analysis: Analysis, { base, node, additions }: Extension): boolean {
  const { checker } = analysis;
  if (isJavaScript(base) || kindOf(analysis, base) === "untyped") return true;
  const type = checker.getTypeAtLocation(base);
  const element = elementTypeOf(analysis, type);
  if (!element || type.isUnion() || !type.getProperty("push") || checker.isTupleType(type)) return false;
  // `[...all, row] as Row[]` compiles where `all.push(row)` may not.
  const fits = ({ kind, value }: Addition): boolean => {
    const own = checker.getTypeAtLocation(value);
    return checker.isTypeAssignableTo((kind === "items" ? elementTypeOf(analysis, own) : own) ?? own, element);
  };
  return !ts.isAssertionExpression(node) || additions.every(fits);
}

function isReadonly(property: ts.Symbol): boolean {
  return property.declarations?.some((each) => hasModifier(each, ts.SyntaxKind.ReadonlyKeyword)) ?? false;
}

/** Whether `all[key] = value` compiles. Where it does not, `Object.assign` does. */
function canAssign(analysis: Analysis, base: ts.Expression, property: Property): boolean {
  const { checker } = analysis;
  const type = checker.getTypeAtLocation(base);
  // In a literal, a function takes its name from the key.
  if (isFunctionValue(unwrap(property.value))) return false;
  if (isJavaScript(base) || type.flags & ts.TypeFlags.Any) return true;
  if (type.isUnion() || /Readonly/.test(checker.typeToString(type))) return false;
  const key = keyExpression(property);
  const keyType = key
    ? checker.getTypeAtLocation(key)
    : checker.getStringLiteralType((property.name as ts.Identifier).text);
  const takes = (slot?: ts.Type): boolean =>
    slot !== undefined && checker.isTypeAssignableTo(checker.getTypeAtLocation(property.value), slot);
  const [recordKey, recordValue] = type.aliasSymbol?.name === "Record" ? (type.aliasTypeArguments ?? []) : [];
  if (key && recordKey && checker.isTypeAssignableTo(keyType, recordKey)) return takes(recordValue);
  return partsOf(analysis, keyType).every((part) => {
    const declared = part.isLiteral() ? type.getProperty(String(part.value)) : undefined;
    if (declared) return !isReadonly(declared) && takes(checker.getTypeOfSymbol(declared));
    const fits = ({ keyType: allowed }: ts.IndexInfo): boolean =>
      checker.isTypeAssignableTo(part, allowed) ||
      (kindOfType(analysis, part) === "number" && !!(allowed.flags & ts.TypeFlags.String));
    const index = key && checker.getIndexInfosOfType(type).find(fits);
    return !!index && !index.isReadonly && takes(index.type);
  });
}

/** Whether the statements add bit by bit, where the copy appeared all at once. */
export function isGradual({ additions }: Extension): boolean {
  return additions.some(({ kind }) => kind === "items" || kind === "properties") || additions.length > 1;
}

/** After `try { all = [...all, first, ...load()]; } catch {}`, either everything has been added or nothing. */
export function mayStopHalfway(analysis: Analysis, extension: Extension, scope: ts.Node): boolean {
  if (!isGradual(extension) || !isInTry(extension.node, scope)) return false;
  const [first, ...later] = extension.additions;
  const isLazy = first?.kind === "items" && !/^(?:array|set|untyped)$/.test(kindOf(analysis, first.value));
  const { hazards, throws } = effectsOf(analysis, later.flatMap(partsOfAddition));
  return isLazy || later.some(({ kind }) => kind === "items") || hazards.length + throws.length > 0;
}

export function stepsProof(analysis: Analysis, extension: Extension): Proof {
  const { additions, holds, node } = extension;
  if (holds === "properties" && !supports(analysis, node, "Object.assign"))
    return refuted("there is no `Object.assign`");
  if (holds === "properties") return allOf(...additions.map((addition) => keepsPrototype(analysis, addition)));
  const lists = additions.filter((addition) => addition.kind === "items");
  // In `[...all, ...all]` and `[...all, ...more, all.length]`, the later parts see the old version.
  const seesChange = (addition: Addition, i: number): boolean =>
    mentionsBase(analysis, addition.value, extension) &&
    (i > 0 || (addition.kind === "items" && !isNewArray(analysis, addition.value)));
  const isPossible =
    canPush(analysis, extension) &&
    additions.every(({ kind }) => kind !== "either") &&
    (lists.length === 0 || (!additions.some(seesChange) && lists.every(({ value }) => canIterate(analysis, value))));
  return isPossible ? allOf(...lists.map(({ proof }) => proof)) : refuted(`${mention(node)} cannot be done in place`);
}

function isNewArray(analysis: Analysis, value: ts.Expression): boolean {
  return kindOf(analysis, value) === "array" && isNewObject(analysis, value);
}

function canIterate(analysis: Analysis, value: ts.Expression): boolean {
  return (
    supports(analysis, value, "for-of") &&
    (kindOf(analysis, value) === "array" || supports(analysis, value, "iteration"))
  );
}

/** `push(...items)` overflows the stack on a long list. */
function appendAll(editor: Editor, name: string, list: ts.Expression): string {
  const isBracketed = ts.isParenthesizedExpression(list) && !isBinary(list.expression, ts.SyntaxKind.CommaToken);
  const source = isBracketed ? list.expression : list;
  const items = nameOf(source) ?? name;
  const own = isPlural(items) && !ts.isCallExpression(source) ? [singular(items)] : [];
  const item = editor.freshName([...own, "item", "element"], list);
  const loopOver = (code: string): string => `for (const ${item} of ${code}) ${name}.push(${item});`;
  if (!source.getText().includes("\n")) return loopOver(editor.copy(source));
  const added = editor.freshName([camelCase("more", name), "added"], list);
  return `const ${added} = ${editor.copy(source)};\n${loopOver(added)}`;
}

function itemSteps(editor: Editor, name: string, additions: readonly Addition[]): string[] {
  const [first] = additions;
  if (!first) return [];
  const next = first.kind === "items" ? 1 : additions.findIndex(({ kind }) => kind === "items");
  const run = next < 0 ? additions : additions.slice(0, next);
  const values = run.map(({ value }) => editor.copy(value)).join(", ");
  const method = first.kind === "firstItem" ? "unshift" : "push";
  const step = first.kind === "items" ? appendAll(editor, name, first.value) : `${name}.${method}(${values});`;
  return [step, ...itemSteps(editor, name, additions.slice(run.length))];
}

function assignment(editor: Editor, name: string, property: Property): string {
  const key = keyExpression(property) ?? property.name;
  const target = ts.isIdentifier(property.name) ? `${name}.${property.name.text}` : `${name}[${editor.copy(key)}]`;
  return `${target} = ${editor.copy(property.value)};`;
}

function propertySteps(analysis: Analysis, editor: Editor, extension: Extension): string[] {
  const { additions, base } = extension;
  const name = base.getText();
  const seesChange = additions
    .slice(1)
    .flatMap(partsOfAddition)
    .some((part) => mentionsBase(analysis, part, extension));
  const properties = additions.filter((addition) => addition.kind === "property");
  if (
    properties.length === additions.length &&
    !seesChange &&
    properties.every((each) => canAssign(analysis, base, each))
  )
    return properties.map((property) => assignment(editor, name, property));
  const sources: (string | string[])[] = [];
  for (const addition of additions) {
    const last = sources.at(-1);
    if (addition.kind !== "property") sources.push(editor.copy(addition.value));
    else if (Array.isArray(last)) last.push(editor.copy(addition.source));
    else sources.push([editor.copy(addition.source)]);
  }
  const texts = sources.map((source) => (Array.isArray(source) ? `{ ${source.join(", ")} }` : source));
  return [`Object.assign(${name}, ${texts.join(", ")});`];
}

export function stepsOf(analysis: Analysis, editor: Editor, extension: Extension): string[] {
  const { additions, base, holds, node } = extension;
  const steps =
    holds === "items" ? itemSteps(editor, base.getText(), additions) : propertySteps(analysis, editor, extension);
  return [...lostComments(node, additions.flatMap(partsOfAddition)), ...steps];
}
