// Which parameter of a function takes a call's key, and what in the function depends on it.
import {
  type Analysis,
  argumentFor,
  contains,
  declarationOf,
  declaredName,
  fieldOf,
  freeReferences,
  type FunctionNode,
  hasNode,
  isConst,
  isReassigned,
  keepsItsValue,
  parametersOf,
  unwrap,
  usesArguments,
  variablesOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import type { Site } from "../match/site.js";
import type { Caller, KeyPart } from "./model.js";

/** A parameter, or a name in the pattern of the parameter that holds the key. */
export type Input = ts.ParameterDeclaration | ts.BindingElement;

export interface Entry {
  readonly callee: FunctionNode;
  /** The input that takes the key. */
  readonly slot: Input;
  readonly slotName: string;
  readonly key: ts.Expression;
  /** All the inputs in order, each with what the call gives it. */
  readonly inputs: ReadonlyMap<Input, ts.Expression | undefined>;
  /** The other inputs that differ from item to item, or that the function assigns. */
  readonly unsteady: readonly Input[];
  /** Those of them that go into the list with `slot`, which is then a list of objects. */
  readonly partners: readonly Input[];
}

function propertyNameOf({ propertyName, name, dotDotDotToken }: ts.BindingElement): string | undefined {
  const key = propertyName ?? name;
  return ts.isIdentifier(key) && ts.isIdentifier(name) && !dotDotDotToken ? key.text : undefined;
}

function inputsAt(caller: Caller, callee: FunctionNode, site: Site): Entry["inputs"] | undefined {
  const inputs = new Map<Input, ts.Expression | undefined>();
  for (const parameter of parametersOf(callee)) {
    const given = argumentFor(parameter, site.args);
    if (!given) return undefined;
    if (!given.value || !ts.isObjectBindingPattern(parameter.name) || !caller.varies(given.value)) {
      inputs.set(parameter, given.value);
      continue;
    }
    for (const element of parameter.name.elements) {
      const name = propertyNameOf(element);
      const field = name === undefined ? undefined : fieldOf(given.value, name);
      if (!field) return undefined;
      inputs.set(element, field.value);
    }
  }
  return inputs;
}

/** An entry for each input that differs from item to item, and keeps the value that it was given. */
export function entriesOf(caller: Caller, callee: FunctionNode, site: Site): Entry[] {
  const { analysis } = caller;
  const inputs = inputsAt(caller, callee, site);
  const isPlain =
    !callee.asteriskToken && !usesArguments(callee) && parametersOf(callee).length === callee.parameters.length;
  if (!inputs || !isPlain || caller.varies(site.callee)) return [];
  const isOwn = (name: ts.Identifier): boolean =>
    contains(callee, declarationOf(analysis, name) ?? name.getSourceFile());
  const isAsGiven = (input: Input): boolean =>
    !(input.initializer && freeReferences(analysis, input.initializer).some(isOwn)) &&
    variablesOf(input).every((variable) => !isReassigned(analysis, variable));
  const changing = [...inputs].filter(([input, value]) => (value && caller.varies(value)) || !isAsGiven(input));
  return changing.flatMap(([slot, key]) => {
    const slotName = declaredName(slot);
    const unsteady = changing.map(([input]) => input).filter((input) => input !== slot);
    return key && slotName && !slot.initializer && isAsGiven(slot)
      ? { callee, slot, slotName, key, inputs, unsteady, partners: [] }
      : [];
  });
}

/** One entry for the slots of all these. */
export function joined([first, ...others]: readonly Entry[]): Entry | undefined {
  return first && { ...first, partners: others.map(({ slot }) => slot) };
}

/** What the call gives the inputs that go into the list. */
export function partsAt({ slot, partners, inputs }: Entry): KeyPart[] {
  return [slot, ...partners].map((it) => ({ name: declaredName(it) ?? "", node: inputs.get(it) as ts.Expression }));
}

/** The parameter of a callback that takes one item of the list, for code that uses these names. */
export function spellItemParameter(analysis: Analysis, entry: Entry, code: readonly ts.Node[]): string {
  if (entry.partners.length === 0) return entry.slotName;
  const used = code.flatMap((node) => freeReferences(analysis, node)).map((name) => declarationOf(analysis, name));
  const names = [entry.slot, ...entry.partners].filter((it) => used.includes(it)).map(declaredName);
  return `{ ${names.join(", ")} }`;
}

/** Undefined unless one input differs from item to item, and each keeps the value that it was given. */
export function entryOf(caller: Caller, callee: FunctionNode, site: Site): Entry | undefined {
  return entriesOf(caller, callee, site).find(({ unsteady }) => unsteady.length === 0);
}

/** The `const` of the function's body that declares a name. */
export function constantOf(
  analysis: Analysis,
  callee: FunctionNode,
  name: ts.Identifier,
): ts.VariableDeclaration | undefined {
  const declaration = declarationOf(analysis, name);
  if (!declaration || !contains(callee.body, declaration) || !isConst(declaration)) return undefined;
  const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
  return ts.isVariableDeclaration(root) && root.initializer && root.end <= name.pos ? root : undefined;
}

/** The callee as the maker of its own calls. */
export function inside(caller: Caller, { callee, slot, unsteady }: Entry): Caller {
  const { analysis } = caller;
  const differs = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    if (!declaration) return false;
    if (!contains(callee.body, declaration)) return [slot, ...unsteady].some((it) => contains(it, declaration));
    const value = constantOf(analysis, callee, name)?.initializer;
    if (!value || hasNode(value, ts.isAwaitExpression)) return true;
    return varies(value) || !keepsItsValue(analysis, declaration, value);
  };
  const varies = (node: ts.Node): boolean => freeReferences(analysis, node).some(differs);
  return { analysis, layers: [...caller.layers, callee], varies };
}

export function isSlot(analysis: Analysis, { slot }: Entry, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return ts.isIdentifier(node) && declarationOf(analysis, node) === slot;
}

/** The inputs that some code names, and the key's. */
export function inputsUsedBy(analysis: Analysis, entry: Entry, names: readonly ts.Identifier[]): Input[] {
  const declarations = names.flatMap((name) => declarationOf(analysis, name) ?? []);
  return [...entry.inputs.keys()].filter(
    (input) =>
      input === entry.slot || (!entry.partners.includes(input) && declarations.some((it) => contains(input, it))),
  );
}
