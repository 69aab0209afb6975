// Writes the code that declares an index, fills it, and adds an item to it.
import {
  type Analysis,
  builtinOf,
  copiedSource,
  isCollectionKind,
  isJavaScript,
  kindOf,
  runsOnOldNode,
  supports,
  unwrap,
  withoutParentheses,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, identifiersWithin, spellBlock } from "../../src/edit/index.js";
import { mayMeetMissingList } from "./filling.js";
import { keyCode, keyPath } from "./item-key.js";
import { indexNames, itemName, keyName } from "./names.js";
import type { IndexPlan } from "./plan.js";
import type { Search } from "./search.js";
import { holdsUntyped, importedItemType, itemType, keyType, type KeyType } from "./types.js";
import { hasUniqueKeys } from "./unique-keys.js";

export type Plans = readonly [IndexPlan, ...IndexPlan[]];

/** What to give `new Set`: the list, without its parentheses or a copy that the Set makes needless. */
export function setSource(analysis: Analysis, list: ts.Expression): ts.Expression {
  if (ts.isParenthesizedExpression(list)) return withoutParentheses(list);
  const copied = unwrap(list) === list ? copiedSource(analysis, list) : undefined;
  const isIterator =
    copied && ts.isCallExpression(copied) && builtinOf(analysis, copied)?.behaviour.returns === "oneShot";
  return copied && (isIterator || isCollectionKind(kindOf(analysis, copied))) ? copied : list;
}

/** What a Map holds for a key, or `undefined` if TypeScript cannot be told. */
function valueType(analysis: Analysis, { search, anchor, filling }: IndexPlan): string | undefined {
  if (search.answer.endsWith("Position")) return "number";
  const item = itemType(analysis, search, anchor, filling === "orEmpty" || filling === "lazy");
  if (item === undefined || search.answer !== "group") return item;
  const list = analysis.checker.typeBelievingCasts(search.list);
  if (item.startsWith("(typeof ") && analysis.checker.isArrayType(list) && list.getProperty("push"))
    return item.slice(1, -")[number]".length);
  return /[|&]|=>|^(?:readonly|keyof|typeof) /.test(item) ? `(${item})[]` : `${item}[]`;
}

/** A Map that is filled by one expression has its type inferred; any other has to spell it. */
export function canDeclare(analysis: Analysis, plan: IndexPlan): boolean {
  const { search, filling } = plan;
  if (search.answer.endsWith("Position") && !supports(analysis, search.call, "??")) return false;
  if (isJavaScript(search.call) || search.answer === "presence") return true;
  if (holdsUntyped(analysis, search)) return filling !== "lazy";
  const isInferred = search.answer !== "group" && (filling === "eager" || filling === "orEmpty");
  return isInferred || valueType(analysis, plan) !== undefined;
}

function canGroup(analysis: Analysis, { search, filling, pushes }: IndexPlan): boolean {
  const isFilledAtOnce = (filling === "eager" || filling === "orEmpty") && pushes.length === 0;
  return (
    search.answer === "group" &&
    isFilledAtOnce &&
    supports(analysis, search.call, "Map.groupBy") &&
    !runsOnOldNode(analysis)
  );
}

/** Of equal keys a Map keeps the last, so only a search for the first, or for all, may need a loop. */
export function isOneExpression(analysis: Analysis, plan: IndexPlan): boolean {
  const { answer } = plan.search;
  return (
    /^(?:presence|last.*)$/.test(answer) ||
    canGroup(analysis, plan) ||
    (answer !== "group" && hasUniqueKeys(analysis, plan))
  );
}

export class IndexCode {
  readonly name: string;
  private readonly plan: IndexPlan;
  private readonly search: Search;
  private itemOnce?: string;

  constructor(
    private readonly analysis: Analysis,
    private readonly editor: Editor,
    private readonly plans: Plans,
  ) {
    [this.plan] = plans;
    this.search = this.plan.search;
    this.name = this.plan.existing?.text ?? editor.freshName(indexNames(analysis, this.search), this.plan.anchor);
  }

  /** The statements that go before the loop. */
  declaration(): string {
    const { name, editor, search, plan } = this;
    const type = `${search.answer === "presence" ? "Set" : "Map"}${this.typeArguments()}`;
    if (plan.filling === "lazy") return `let ${name}${editor.typed(`: ${type} | undefined`)};`;
    if (plan.filling === "empty") return `const ${name} = new ${type}();`;
    return this.isFilledByLoop()
      ? `const ${name} = new ${type}();\n${this.loop()}`
      : `const ${name} = ${this.filled()};`;
  }

  /** The index, where a search stood. */
  reference({ list }: Search): string {
    return this.plan.filling === "lazy" ? `(${this.name} ??= ${this.filled(list)})` : this.name;
  }

  /** The statements that enter an item, whose key is cheap to repeat. */
  entry(item: string, key: string, position: string): string {
    const { name, search } = this;
    if (search.answer === "presence") return `${name}.add(${key});`;
    if (search.answer === "group") {
      const group = this.editor.freshName(["group", "bucket", "siblings", "matches"], search.list);
      return `const ${group} = ${name}.get(${key});\nif (${group}) ${group}.push(${item});\nelse ${name}.set(${key}, [${item}]);`;
    }
    const set = `${name}.set(${key}, ${search.answer.endsWith("Position") ? position : item});`;
    return search.answer.startsWith("first") ? `if (!${name}.has(${key})) ${set}` : set;
  }

  keyOf(item: string): string {
    return keyCode(this.analysis, this.editor, this.search.key, item);
  }

  get item(): string {
    return (this.itemOnce ??= itemName(this.analysis, this.editor, this.search, this.name, this.isFilledByLoop()));
  }

  /** A name of the filling code's own, which the list and the key do not use. */
  private local(wanted: string): string {
    const code = [this.search.list, this.search.key?.expression ?? []].flat();
    const isTaken = wanted === this.item || code.some((node) => identifiersWithin(node, wanted).length > 0);
    return isTaken ? this.local(`${wanted}Value`) : wanted;
  }

  private isFilledByLoop(): boolean {
    return this.plan.filling !== "lazy" && !isOneExpression(this.analysis, this.plan) && this.hasValueType();
  }

  private hasValueType(): boolean {
    const { analysis, search, plan } = this;
    return isJavaScript(search.call) || holdsUntyped(analysis, search) || valueType(analysis, plan) !== undefined;
  }

  private keyType(): KeyType {
    const [first, ...others] = this.plans;
    return keyType(this.analysis, [first.search, ...others.map(({ search }) => search)], first.anchor);
  }

  private typeArguments(): string {
    const { analysis, editor, plan, search } = this;
    if (isJavaScript(search.call)) return "";
    if (search.answer === "presence") return `<${this.keyType().text}>`;
    const value = valueType(analysis, plan);
    // A bare `new Map()` takes untyped items as they are.
    if (holdsUntyped(analysis, search) || value === undefined) return "";
    const name = value.includes("typeof ") ? importedItemType(analysis, editor, search, plan.anchor) : undefined;
    return editor.typed(`<${this.keyType().text}, ${name ? name + (search.answer === "group" ? "[]" : "") : value}>`);
  }

  private source(list: ts.Expression, asOperand: boolean): string {
    const { analysis, editor } = this;
    if (this.plan.filling !== "orEmpty") return asOperand ? editor.operand(list) : editor.copy(list);
    const bare = ts.isNonNullExpression(list) ? list.expression : list;
    const orEmpty = `${ts.isOptionalChain(bare) ? editor.copy(bare) : editor.operand(bare)} ${supports(analysis, list, "??") ? "??" : "||"} []`;
    return asOperand ? `(${orEmpty})` : orEmpty;
  }

  private loop(): string {
    const { analysis, item, search } = this;
    const isCostly = search.key && !keyPath(analysis, search.key);
    const key = search.key && isCostly ? this.local(keyName(analysis, search.key)) : this.keyOf(item);
    const position = this.local("position");
    const keyLines = isCostly ? [`const ${key} = ${this.keyOf(item)};`] : [];
    const body = [...keyLines, this.entry(item, key, position)];
    if (search.answer !== "firstPosition")
      return spellBlock(`for (const ${item} of ${this.source(search.list, false)})`, body);
    return `${this.source(search.list, true)}.forEach(${spellBlock(`(${item}, ${position}) =>`, body)});`;
  }

  private grouped(list: ts.Expression): string {
    const { editor, item } = this;
    const { text, isInferred } = this.keyType();
    const key = isInferred ? "" : editor.typed(`: ${text}`);
    return `Map.groupBy(${this.source(list, false)}, (${item})${key} => ${this.keyOf(item)})`;
  }

  /** The whole index as one expression. Of equal keys a Map keeps the last, so "first" goes in reverse. */
  private filled(list = this.search.list): string {
    const { editor, search } = this;
    const typeArguments = this.keyType().isInferred ? "" : this.typeArguments();
    if (search.answer === "presence" && !search.key) {
      // `new Set(undefined)` would not throw.
      const mustThrow = this.plan.filling === "lazy" && mayMeetMissingList(this.analysis, search, this.plan.anchor);
      const source = mustThrow ? `${editor.operand(list)}.values()` : editor.copy(setSource(this.analysis, list));
      return `new Set${typeArguments}(${source})`;
    }
    const { item } = this;
    const items = this.source(list, true);
    if (search.answer === "presence") return `new Set${typeArguments}(${items}.map((${item}) => ${this.keyOf(item)}))`;
    if (search.answer === "group") return this.grouped(list);
    const position = this.local("position");
    const [parameters, value] = search.answer.endsWith("Position") ? [`${item}, ${position}`, position] : [item, item];
    const pairs = `${items}.map((${parameters}) => [${this.keyOf(item)}, ${value}]`;
    const ordered =
      search.answer.startsWith("first") && !hasUniqueKeys(this.analysis, this.plan)
        ? `${pairs}${editor.typed(" as const")}).reverse()`
        : `${pairs})`;
    return `new Map${typeArguments}(${ordered})`;
  }
}
