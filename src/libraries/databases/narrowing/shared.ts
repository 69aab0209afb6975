// The parts of a narrower query that several libraries write alike.
import { contains, partsOf, withWrappers } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { spellField } from "../../../edit/index.js";
import type { Speller } from "../driver.js";
import type { Include, Read } from "../query.js";
import type { Column } from "../schema.js";
import type { Callee } from "../shared/callee.js";
import { keyOf, objectLiteral, option, propertiesOf, stringOf, wordsIn } from "../shared/literals.js";
import {
  appendLink,
  changeObject,
  relisted,
  rename,
  replaceLink,
  type Replacement,
  spellObject,
} from "../shared/respell.js";
import { itemType, propertyType, rowTypeOf, typedColumn } from "../shared/types.js";
import type { Condition, Demand, Dialect, Narrowed, Operator, Outcome, Saving, Subject } from "./model.js";

export const NOTHING_TO_GAIN = "the query loads no more than is used";
export const FILTER_UNSEEN = "the filter is not all written at the call";

/** Adds options to the argument in this position, which may be missing or be the last one given. */
export function addOptions(link: Callee, position: number, append: readonly string[]): Replacement[] {
  const options = link.args[position];
  if (options) return changeObject(options, { append });
  const gaps = Array.from({ length: position - link.args.length }, () => "{}");
  return [replaceLink(link, link.name, (copy) => [...link.args.map(copy), ...gaps, spellObject(append)])];
}

/** Leaves only these options, and adds others. */
export function keepOptions(
  options: ts.Expression | undefined,
  kept: readonly string[],
  append: readonly string[] = [],
): { changes: Replacement[]; dropped: ts.Node[] } {
  const others = propertiesOf(options).filter(({ name }) => !kept.includes(name));
  return {
    changes: changeObject(options, { drop: others.map(({ name }) => name), append }),
    dropped: others.map(({ value }) => value),
  };
}

/** Calls another method, with only these of its options, which are its last argument. */
export function callingInstead(
  link: Callee,
  method: string,
  options: ts.Expression | undefined,
  kept: readonly string[],
  append: (speller: Speller) => readonly string[] = () => [],
): Narrowed {
  const { dropped } = keepOptions(options, kept);
  const others = link.args.filter((argument) => argument !== options);
  const keepsAny = propertiesOf(options).length > dropped.length;
  return {
    dropped,
    replacements(speller) {
      const added = append(speller);
      if (keepsAny) return [rename(link, method), ...keepOptions(options, kept, added).changes];
      if (!options && added.length === 0) return [rename(link, method)];
      return [
        replaceLink(link, method, (copy) => [...others.map(copy), ...(added.length > 0 ? [spellObject(added)] : [])]),
      ];
    },
  };
}

/** Chains a call to the query, before the link that sends it. */
export function addLink({ chain }: Read, senders: RegExp, text: string): Replacement {
  return appendLink(chain.links.findLast(({ name }) => !senders.test(name)) ?? chain.start, text);
}

export function spellValue({ value }: Condition, speller: Speller): string {
  return typeof value === "object" ? speller.copy(value) : String(value ?? null);
}

/** The fields of a filter such as `{ stock: { gt: 0 } }`. `wrap` spells every operator but equality. */
export function spellTerms(
  conditions: readonly Condition[],
  speller: Speller,
  wrap: (operator: Exclude<Operator, "=">, value: string) => string,
): string[] {
  return conditions.map((condition) => {
    const { field, operator } = condition;
    const value = spellValue(condition, speller);
    return spellField(field, operator === "=" ? value : wrap(operator, value), speller.quote);
  });
}

const SHORT_NAMES = { "<>": "ne", notNull: "ne", in: "in", "<": "lt", "<=": "lte", ">": "gt", ">=": "gte" };

/** For `{ $gt: 0 }` and its like. `key` spells the operator from its short name. */
export function operatorObject(key: (name: string) => string): Parameters<typeof spellTerms>[2] {
  return (operator, value) => (operator === "null" ? value : `{ ${key(SHORT_NAMES[operator])}: ${value} }`);
}

/** Adds terms to a filter that is an object. `whenMissing` gives the query a filter where it has none. */
export function addTerms(
  { node: query, where: { node } }: Read,
  terms: (speller: Speller) => string[],
  whenMissing: (filter: string) => Replacement[],
): Outcome {
  const filter = objectLiteral(node);
  // A spread may hold the same column, which the new term would replace.
  if (node && (!filter || !contains(query, filter) || filter.properties.some(ts.isSpreadAssignment)))
    return FILTER_UNSEEN;
  return {
    replacements: (speller) =>
      filter ? changeObject(filter, { append: terms(speller) }) : whenMissing(spellObject(terms(speller))),
  };
}

const LISTS_OF_RELATIONS = /^(?:include|with|relations|populate)$/;

/** Takes properties or elements out of their literals, and with them an option that they leave empty. */
export function withoutElements(nodes: readonly ts.Node[]): Replacement[] {
  const literals = new Set(nodes.map(({ parent }) => parent));
  const childrenOf = (literal: ts.Node): readonly ts.Node[] =>
    ts.isObjectLiteralExpression(literal) ? literal.properties : (literal as ts.ArrayLiteralExpression).elements;
  const holderOf = (literal: ts.Node): ts.Node => withWrappers(literal as ts.Expression).parent;
  const isEmptied = (literal: ts.Node): boolean => childrenOf(literal).every((child) => nodes.includes(child));
  const isOption = (holder: ts.Node): boolean =>
    ts.isPropertyAssignment(holder) && LISTS_OF_RELATIONS.test(keyOf(holder.name) ?? "");
  const emptied = [...literals].find((literal) => isEmptied(literal) && isOption(holderOf(literal)));
  if (emptied) return withoutElements([...nodes.filter(({ parent }) => parent !== emptied), holderOf(emptied)]);
  return [...literals].flatMap((literal): Replacement[] => {
    const kept = childrenOf(literal).filter((child) => !nodes.includes(child));
    if (kept.length === 0 && ts.isPropertyAssignment(holderOf(literal))) return [[literal, "true"]];
    const list = literal as ts.ObjectLiteralExpression | ts.ArrayLiteralExpression;
    return [relisted(list, (child) => kept.includes(child))];
  });
}

/** The loads that nothing reads, at any depth, as far as the call itself names them. */
export function unusedLoads({ node: query }: Read, includes: readonly Include[], demand: Demand): Include[] {
  const visit = (loads: readonly Include[], { isWhole, fields }: Demand): Include[] =>
    loads.flatMap((load) => {
      if (isWhole || load.kind !== "load" || !load.name || !load.node || !contains(query, load.node)) return [];
      const own = fields.get(load.name);
      return own ? visit(load.includes ?? [], own) : load;
    });
  return visit(includes, demand);
}

export function droppingLoads(loads: readonly Pick<Include, "name" | "node">[], assumptions?: string[]): Outcome {
  const nodes = loads.flatMap(({ node }) => node ?? []);
  if (nodes.length === 0) return NOTHING_TO_GAIN;
  const names = loads.flatMap(({ name }) => name ?? []);
  return { replacements: () => withoutElements(nodes), dropped: nodes, names, assumptions };
}

/** Whether the filter or the order may need a relation to be joined. */
export function mayNeedRelation({ where, order, options }: Read, name: string): boolean {
  const filter = objectLiteral(where.node);
  if (where.node && (!filter || filter.properties.some(ts.isSpreadAssignment))) return true;
  const parts = [where.node, option(options, "select"), ...order].filter((part) => part !== undefined);
  const isOpaque = order.some((part) => !ts.isObjectLiteralExpression(part) && !ts.isArrayLiteralExpression(part));
  return isOpaque || [...wordsIn(parts)].some((word) => word === name || word.includes("$") || word === "literal");
}

export function isData(member: ts.Symbol | undefined): boolean {
  return member !== undefined && !(member.flags & (ts.SymbolFlags.Accessor | ts.SymbolFlags.Method));
}

export function rowOf({ analysis, read }: Subject): ts.Type {
  const reply = rowTypeOf(analysis, read.node);
  const data = read.client.engine === "postgrest" ? propertyType(analysis, reply, "data") : undefined;
  return data ? itemType(analysis, data) : reply;
}

/** A column of which only the row's type tells. */
export function declaredColumn(subject: Subject, name: string): Column | undefined {
  const [{ analysis }, row] = [subject, rowOf(subject)];
  const isDeclared = partsOf(analysis, row).every((part) => isData(part.getProperty(name)));
  return isDeclared ? typedColumn(analysis, name, propertyType(analysis, row, name)) : undefined;
}

export interface Selecting {
  /** Selected whether or not they are read. */
  readonly always?: readonly string[];
  readonly width?: number;
  readonly assumptions?: readonly string[];
  select(names: readonly string[], speller: Speller): readonly Replacement[];
}

/** `columns` for a library that selects from the query's own table alone, and has not been told what. */
export function flatColumns(selecting: (subject: Subject) => Selecting | string): Dialect["columns"] {
  return function (this: Dialect, subject, { fields }, isWanted): Narrowed | string {
    const { read } = subject;
    const { node, fields: selected } = read.selection;
    if ((node && stringOf(node) !== "*") || selected.length !== 1 || selected[0]?.property !== "*")
      return "the query selects its columns already";
    // Joins, and the queries that load a relation, need keys that the code never reads.
    if (read.includes.length > 0) return "the query loads other tables too";
    const unknown = [...fields.keys()].find((name) => {
      const column = this.column(subject, name);
      return !column || column.hiddenBy;
    });
    if (unknown) return `\`${unknown}\` is not a plain column, and may be made from others`;
    const how = selecting(subject);
    if (typeof how === "string") return how;
    const kept = [...new Set([...(how.always ?? []), ...fields.keys()])];
    const width = how.width ?? read.table.width ?? rowOf(subject).getProperties().length;
    const saving: Saving = { kept, width, many: read.result.kind === "rows" };
    if (kept.length === 0 || kept.length >= width || !isWanted(saving)) return NOTHING_TO_GAIN;
    return { replacements: (speller) => how.select(kept, speller), names: kept, assumptions: how.assumptions };
  };
}

/** `{ id: true, title: true }` */
export function spellFlags(names: readonly string[], speller: Speller): string {
  return spellObject(names.map((name) => spellField(name, "true", speller.quote)));
}
