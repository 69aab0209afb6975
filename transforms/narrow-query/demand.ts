// Follows a query's rows through variables, callbacks and the project's functions, and notes the fields that are read.
import {
  type Analysis,
  builtinOf,
  callsTo,
  declaredName,
  enclosingFunction,
  type FunctionNode,
  functionOf,
  hasNode,
  holderOf,
  invocationOf,
  isBinary,
  isEquality,
  isMemberAccess,
  isNamedInType,
  isNullishLiteral,
  isOnlyTested,
  isReassigned,
  isShortCircuit,
  isVisibleOutside,
  kindOf,
  type MemberAccess,
  memberName,
  parametersOf,
  partsOf,
  referencesTo,
  returnerOf,
  type Variable,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin } from "../../src/edit/index.js";
import { type Demand, emptyDemand, type Read, selectionNarrowsType } from "../../src/libraries/databases/index.js";
import { rowsPropertyOf } from "../../src/libraries/databases/narrowing/index.js";
import { memberTakenBy } from "./listing.js";
import { elementTaking, isLocal } from "./sites.js";

type Loads = Read["includes"];

/** A list of rows and one of its rows have the same demand. The types tell which of the two a value is. */
interface Target {
  readonly demand: Demand;
  readonly loads: Loads;
}

/** For each method of an array: the parameters of its callback that get a row, and whether its result holds rows. */
const METHODS: Record<string, { readonly rows?: readonly number[]; readonly passesOn?: boolean }> = {
  ...Object.fromEntries(
    ["map", "flatMap", "forEach", "some", "every", "findIndex", "findLastIndex"].map((name) => [name, { rows: [0] }]),
  ),
  ...Object.fromEntries(["filter", "find", "findLast"].map((name) => [name, { rows: [0], passesOn: true }])),
  ...Object.fromEntries(["sort", "toSorted"].map((name) => [name, { rows: [0, 1], passesOn: true }])),
  ...Object.fromEntries(["slice", "at", "reverse", "toReversed"].map((name) => [name, { passesOn: true }])),
  reduce: { rows: [1] },
};

class Tracker {
  private readonly seen = new Map<ts.Node, Set<Demand>>();

  constructor(
    private readonly analysis: Analysis,
    private readonly narrowsType: boolean,
  ) {}

  follow(value: ts.Expression, target: Target): void {
    if (!target.demand.isWhole && !this.isUnderstood(value, target)) target.demand.isWhole = true;
  }

  private isUnderstood(value: ts.Expression, target: Target): boolean {
    const { parent } = value;
    const isLeftOfAnd = isBinary(parent, ts.SyntaxKind.AmpersandAmpersandToken) && parent.left === value;
    if (isLeftOfAnd || isOnlyTested(this.analysis, value)) return true;
    if (isEquality(parent)) return [parent.left, parent.right].some(isNullishLiteral);
    const passesOn =
      ts.isParenthesizedExpression(parent) ||
      ts.isNonNullExpression(parent) ||
      ts.isAwaitExpression(parent) ||
      ts.isConditionalExpression(parent) ||
      isShortCircuit(parent);
    if (passesOn) return this.isUnderstood(parent, target);
    if (isMemberAccess(parent)) return parent.expression === value && this.access(parent, target);
    if (ts.isVariableDeclaration(parent)) return this.bind(parent, target);
    if (ts.isForOfStatement(parent)) {
      const [variable] = ts.isVariableDeclarationList(parent.initializer) ? parent.initializer.declarations : [];
      return !!variable && this.bind(variable, target);
    }
    if (ts.isCallExpression(parent)) return this.pass(value, parent, target);
    const element = elementTaking(value);
    if (element) return this.bind(element, target);
    return !!returnerOf(value) && this.giveBack(enclosingFunction(value), target);
  }

  private access(access: MemberAccess, target: Target): boolean {
    if (writerOf(access)) return false;
    const name = memberName(access);
    const call = invocationOf(access);
    if (!this.isList(access.expression)) {
      if (name === undefined || call) return false;
      const own = this.field(name, target);
      own?.demand.takers.push(access);
      if (own) this.follow(access, own);
      return true;
    }
    if (name === undefined)
      return (
        kindOf(this.analysis, (access as ts.ElementAccessExpression).argumentExpression) === "number" &&
        this.isUnderstood(access, target)
      );
    if (!call) return name === "length";
    const method = Object.hasOwn(METHODS, name) && builtinOf(this.analysis, call) ? METHODS[name] : undefined;
    const [callback, start] = call.arguments ?? [];
    // Without a start, the first row is the accumulator.
    if (!method || (name === "reduce" && !start)) return false;
    const source = method.rows && callback && functionOf(this.analysis, callback);
    if (method.rows) {
      // The parameter after the index is the list itself.
      const last = name === "reduce" ? 2 : 1;
      if (!source || parametersOf(source).length > last + 1) return false;
      if (!method.rows.every((position) => this.enter(source, position, target))) return false;
    }
    return !method.passesOn || this.isUnderstood(call, target);
  }

  private isList(value: ts.Node): boolean {
    return kindOf(this.analysis, value) === "array";
  }

  /** Notes a field as read. A relation's own rows are followed further. */
  private field(name: string, { demand, loads }: Target): Target | undefined {
    const own = demand.fields.get(name) ?? emptyDemand();
    demand.fields.set(name, own);
    const load = loads.find((each) => each.name === name);
    return load && { demand: own, loads: load.includes ?? [] };
  }

  /** Where a selection changes the rows' type, they must still have all that an annotation asks for. */
  private annotate(annotation: ts.TypeNode | undefined, target: Target): void {
    if (!annotation || !this.narrowsType) return;
    const { checker } = this.analysis;
    const declared = checker.typeBelievingCasts(annotation);
    const known = (checker.awaitedType(declared) ?? declared).getNonNullableType();
    for (const part of partsOf(this.analysis, known)) {
      const row = checker.isArrayLikeType(part) ? (part.getNumberIndexType() ?? part) : part;
      for (const { name } of partsOf(this.analysis, row).flatMap((each) => each.getProperties())) {
        const own = this.field(name, target);
        if (own) own.demand.isWhole = true;
      }
    }
  }

  private isNew(node: ts.Node, { demand }: Target): boolean {
    const demands = this.seen.get(node) ?? new Set();
    this.seen.set(node, demands);
    return !demands.has(demand) && !!demands.add(demand);
  }

  private bind(variable: Variable, target: Target): boolean {
    const { name } = variable;
    if (!this.isNew(variable, target)) return true;
    if (!ts.isBindingElement(variable)) this.annotate(variable.type, target);
    if (ts.isArrayBindingPattern(name))
      return name.elements.every((element) => !ts.isBindingElement(element) || this.bind(element, target));
    if (ts.isObjectBindingPattern(name))
      return !this.isList(name) && name.elements.every((element) => this.takeApart(element, target));
    const isTyped = isNamedInType(variable as ts.VariableDeclaration);
    if (isTyped || isVisibleOutside(variable) || isReassigned(this.analysis, variable)) return false;
    return referencesTo(this.analysis, variable).every((use) => this.isUnderstood(use, target));
  }

  private takeApart(element: ts.BindingElement, target: Target): boolean {
    const name = memberTakenBy(element);
    if (name === undefined) return false;
    const own = this.field(name, target);
    own?.demand.takers.push(element);
    if (own && !this.bind(element, own)) own.demand.isWhole = true;
    return true;
  }

  private enter(source: FunctionNode, position: number, target: Target): boolean {
    const parameters = parametersOf(source);
    const seesAll = (node: ts.Node): boolean => ts.isIdentifier(node) && node.text === "arguments";
    if (parameters.some(({ dotDotDotToken }) => dotDotDotToken) || hasNode(source.body, seesAll)) return false;
    const parameter = parameters[position];
    return !parameter || this.bind(parameter, target);
  }

  private pass(value: ts.Expression, call: ts.CallExpression, target: Target): boolean {
    const position = call.arguments.indexOf(value);
    if (position < 0 || call.arguments.some(ts.isSpreadElement)) return false;
    const source = functionOf(this.analysis, call.expression);
    // An overload or a type argument may ask for more than the body's own parameter.
    const isPlain = (): boolean => {
      const { checker } = this.analysis;
      const [only, ...others] = checker.typeBelievingCasts(call.expression).getCallSignatures();
      return (only && others.length === 0 ? only : checker.signatureBelievingCasts(call))?.declaration === source;
    };
    return !!source && !call.typeArguments && isPlain() && this.enter(source, position, target);
  }

  private giveBack(source: FunctionNode | undefined, target: Target): boolean {
    const holder = source && isLocal(source) && !source.asteriskToken ? holderOf(source) : undefined;
    if (!source || !holder) return false;
    if (!this.isNew(source, target)) return true;
    this.annotate(source.type, target);
    const calls = callsTo(this.analysis, source);
    // It may also be handed on as a value, or be named in a type.
    const mentions = identifiersWithin(source.getSourceFile(), declaredName(holder) ?? "");
    return mentions.length === calls.length + 1 && calls.every((call) => this.isUnderstood(call, target));
  }
}

/** `heedsTypes`: the rows must also keep what the annotations on their way ask for. */
export function demandOn(analysis: Analysis, read: Read, heedsTypes = selectionNarrowsType(read)): Demand {
  const [demand, name] = [emptyDemand(), rowsPropertyOf(read)];
  const loads: Loads = name ? [{ kind: "load", name, table: read.table }] : read.includes;
  new Tracker(analysis, heedsTypes).follow(read.node, { demand, loads });
  return name && !demand.isWhole ? (demand.fields.get(name) ?? emptyDemand()) : demand;
}
