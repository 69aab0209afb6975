// Where a twin stands, what it is called, what it takes, and how its caller reaches it.
import {
  type Analysis,
  declarationsOf,
  declaredName,
  freeReferences,
  type FunctionNode,
  hasModifier,
  isJavaScript,
  receiverAt,
  siblingsOf,
  spellType,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { declarationsAround, type Editor, identifiersWithin, plural } from "../../../src/edit/index.js";
import { wordsAbove } from "../../../src/edit/comments.js";
import { batchNameOf } from "../emit/names.js";
import type { Site } from "../match/site.js";
import { specifierFor } from "../sources/frames.js";
import type { Writer } from "../sources/model.js";
import { type Entry, type Input, partsAt } from "./slots.js";

export interface Place {
  /** The class member, object member or statement that declares the single function. */
  readonly member: ts.Node;
  readonly single: string;
  readonly name: string;
  /** The first sentence of the twin's comment, by which a later change knows it. */
  readonly title: string;
  readonly exists: boolean;
}

export function memberOf(callee: FunctionNode): ts.Node | undefined {
  const { parent } = callee;
  if (ts.isMethodDeclaration(callee)) return callee;
  if (ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent)) return parent;
  const statement = ts.isVariableDeclaration(parent) ? parent.parent.parent : callee;
  return siblingsOf(statement) ? statement : undefined;
}

export function nameOfFunction(callee: FunctionNode): string | undefined {
  return ts.isFunctionDeclaration(callee) || ts.isMethodDeclaration(callee)
    ? declaredName(callee)
    : declaredName(callee.parent);
}

/** What has this name beside a member, inherited members included. */
export function neighbourNamed({ checker }: Analysis, member: ts.Node, name: string): ts.Symbol | undefined {
  if (ts.isStatement(member)) {
    const found = checker.resolveName(name, member, ts.SymbolFlags.Value | ts.SymbolFlags.Alias);
    return found && checker.exportSymbolOf(found);
  }
  const type = checker.typeBelievingCasts(member.parent);
  const symbol = type.getSymbol();
  const types =
    symbol && ts.isClassLike(member.parent) ? [checker.typeDeclaredBy(symbol), checker.typeOfSymbol(symbol)] : [type];
  return types.map((it) => it.getProperty(name)).find(Boolean);
}

export function hasTitle(declaration: ts.Node | undefined, title: string): boolean {
  return declaration !== undefined && wordsAbove(declaration).startsWith(title);
}

/** The end of a title. */
export function forEachOf(entry: Entry): string {
  return `for each ${partsAt(entry)
    .map(({ name }) => `\`${name}\``)
    .join(" and ")} of a list.`;
}

/** A free name, or that of the twin which an earlier change added. */
export function placeOf(analysis: Analysis, entry: Entry, wanted?: string): Place | undefined {
  const { callee } = entry;
  const [member, single] = [memberOf(callee), nameOfFunction(callee)];
  if (!member || !single || !/^\w+$/.test(single)) return undefined;
  const title = `\`${single}\` ${forEachOf(entry)}`;
  // `findById` and `findByIdOrThrow` must not both get `findByIds`.
  const usual = wanted ?? (/Or[A-Z]/.test(single) ? `${single}Batch` : batchNameOf(single));
  return placeAmong(analysis, { member, single, title }, [usual, `${single}Batch`]);
}

/** Under the first of these names that is free, or whose function has this title. */
export function placeAmong(
  analysis: Analysis,
  { member, single, title }: Omit<Place, "name" | "exists">,
  names: readonly string[],
): Place | undefined {
  for (const name of new Set(names)) {
    const taken = neighbourNamed(analysis, member, name);
    const isUsed = ts.isStatement(member) && identifiersWithin(member.getSourceFile(), name).length > 0;
    if (taken ? hasTitle(taken.valueDeclaration, title) : !isUsed)
      return { member, single, name, title, exists: !!taken };
  }
  return undefined;
}

/** Whether the method implements that of an interface, or an abstract one. */
export function implementsInterface(analysis: Analysis, { member, single }: Pick<Place, "member" | "single">): boolean {
  const isAbstract = (it: ts.Node): boolean => hasModifier(it, ts.SyntaxKind.AbstractKeyword);
  const clauses = ts.isClassLike(member.parent) ? (member.parent.heritageClauses ?? []) : [];
  return clauses
    .flatMap(({ token, types }) =>
      types.map((it) => ({ token, base: analysis.checker.typeOfAnnotation(it).getProperty(single) })),
    )
    .some(
      ({ token, base }) => base && (token === ts.SyntaxKind.ImplementsKeyword || base.declarations?.some(isAbstract)),
    );
}

function isExported(member: ts.Node, name: string): boolean {
  if (hasModifier(member, ts.SyntaxKind.ExportKeyword)) return true;
  const isExport = ({ parent }: ts.Node): boolean => ts.isExportSpecifier(parent) || ts.isExportAssignment(parent);
  return ts.isSourceFile(member.parent) && identifiersWithin(member.parent, name).some(isExport);
}

export type Reach = (writer: Writer) => string;

/** Spells the callee for a neighbour of the function that a site calls, if the site can name one. */
export function reachOf(analysis: Analysis, site: Site, member: ts.Node, name: string): Reach | undefined {
  const receiver = receiverAt(site);
  const [home, file] = [member.getSourceFile(), site.call.getSourceFile()];
  if (receiver) {
    // `Pick<Store, "find">` has the one method, and an object that lists the function lacks its neighbours.
    const type = analysis.checker.typeBelievingCasts(receiver).getNonNullableType();
    const isMapped = type.isUnionOrIntersection() || (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped;
    const isWhole = ts.isStatement(member) ? declarationsOf(analysis, receiver).includes(home) : !isMapped;
    return isWhole && !ts.isOptionalChain(site.call) ? (writer) => `${writer.operand(receiver)}.${name}` : undefined;
  }
  if (!ts.isStatement(member)) return undefined;
  if (home === file) {
    const isShadowed = declarationsAround(name, site.call).length > declarationsAround(name, member.parent).length;
    return isShadowed ? undefined : () => name;
  }
  const module = ts.isExternalModule(home) ? specifierFor(analysis, home, file) : undefined;
  return module === undefined ? undefined : ({ editor }) => editor.importName(module, name, site.call);
}

/** The arguments of a batch function that takes these of the single one's inputs. */
export function spellArguments(entry: Entry, inputs: readonly Input[], keys: string, writer: Writer): string {
  const isGiven = (input: Input): boolean => !ts.isParameter(input) || entry.inputs.get(input) !== undefined;
  return inputs
    .slice(0, inputs.findLastIndex(isGiven) + 1)
    .map((input) => {
      const value = entry.inputs.get(input);
      return input === entry.slot ? keys : value ? writer.copy(value) : "undefined";
    })
    .join(", ");
}

/** The names of the calling code that a call of the batch function repeats. */
export function namesPassed(analysis: Analysis, site: Site, entry: Entry, inputs: readonly Input[]): ts.Identifier[] {
  const values = inputs.flatMap((input) => (input !== entry.slot && entry.inputs.get(input)) || []);
  return [receiverAt(site) ?? [], values].flat().flatMap((node) => freeReferences(analysis, node));
}

type Copy = (node: ts.Node) => string;

/** Empty in JavaScript, and undefined where it cannot be written. */
export function spellInputType(analysis: Analysis, input: Input, copy: Copy): string | undefined {
  if (isJavaScript(input)) return "";
  if (ts.isParameter(input) && input.type) return copy(input.type) + (input.questionToken ? " | undefined" : "");
  const spelled = spellType(analysis, analysis.checker.typeBelievingCasts(input), input);
  const whole = ts.isBindingElement(input) ? (input.parent.parent as ts.ParameterDeclaration).type : undefined;
  const property = ts.isBindingElement(input) ? (input.propertyName ?? input.name) : undefined;
  const isIndexable = whole && ts.isTypeReferenceNode(whole) && property && ts.isIdentifier(property);
  return spelled ?? (isIndexable ? `${copy(whole)}["${property.text}"]` : undefined);
}

export function canSpellInputs(analysis: Analysis, { slot, partners }: Entry, inputs: readonly Input[]): boolean {
  const followsOptional = inputs.slice(0, inputs.indexOf(slot)).some((it) => ts.isParameter(it) && it.questionToken);
  const isCopied = (input: Input): boolean => input !== slot && ts.isParameter(input);
  const written = [...inputs.filter((it) => !isCopied(it)), ...partners];
  return !followsOptional && written.every((it) => spellInputType(analysis, it, () => "") !== undefined);
}

export function spellListType(type: string): string {
  return type && `: readonly ${/^([\w.<>[\]"]+|\{[^{}]*\})$/.test(type) ? type : `(${type})`}[]`;
}

export function spellParameters(
  analysis: Analysis,
  { slot, partners }: Entry,
  inputs: readonly Input[],
  keys: string,
  { copy }: Editor,
): string {
  const spell = (input: Input): string => {
    if (input !== slot && ts.isParameter(input)) return copy(input);
    const type = spellInputType(analysis, input, copy) ?? "";
    if (input === slot && partners.length > 0 && type) {
      const fields = [slot, ...partners].map((it) => `${declaredName(it)}: ${spellInputType(analysis, it, copy)}`);
      return `${keys}: readonly { ${fields.join("; ")} }[]`;
    }
    if (input === slot) return keys + spellListType(type);
    return copy(input.name) + (type && `: ${type}`) + (input.initializer ? ` = ${copy(input.initializer)}` : "");
  };
  return inputs.map(spell).join(", ");
}

/** `async name<T>`, as visible as the single function is. */
export function spellHead({ callee }: Entry, { member, single, name }: Place, editor: Editor): string {
  const { PrivateKeyword, ProtectedKeyword, PublicKeyword, StaticKeyword } = ts.SyntaxKind;
  const kept = ([PublicKeyword, ProtectedKeyword, PrivateKeyword, StaticKeyword] as const).filter((it) =>
    hasModifier(member, it),
  );
  const words = ts.isStatement(member)
    ? [...(isExported(member, single) ? ["export"] : []), "async", "function"]
    : [...kept.map((it) => ts.tokenToString(it)), "async"];
  const generics = callee.typeParameters?.map((it) => editor.copy(it)).join(", ");
  return `${words.join(" ")} ${name}${generics ? `<${generics}>` : ""}`;
}

/** Writes code into a new neighbour of a function, with names that none of that function's code has. */
export function writerBeside(callee: FunctionNode, editor: Editor): Writer {
  const taken = new Set<string>();
  const isFree = (name: string): boolean =>
    !taken.has(name) && identifiersWithin(callee, name).length + declarationsAround(name, callee).length === 0;
  const parameter = (wanted: string, otherwise = wanted): string => {
    let name = isFree(wanted) ? wanted : otherwise;
    for (let number = 2; !isFree(name); number++) name = otherwise + number;
    taken.add(name);
    return name;
  };
  return { editor, copy: editor.copy, operand: editor.operand, parameter };
}

export function keysNameOf({ slotName, partners }: Entry, writer: Writer): string {
  if (partners.length > 0) return writer.parameter("items", "itemList");
  return writer.parameter(plural(slotName), `${slotName}List`);
}
