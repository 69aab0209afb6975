// Narrower queries for the libraries that spell SQL as a chain: Drizzle, Knex and Kysely.
import { isFunctionValue, isPath, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { lostComments, spellField, spellMember, wordsOf } from "../../../edit/index.js";
import type { Speller } from "../driver.js";
import { drizzleTableOf } from "../drivers/drizzle/schema.js";
import { reshapesResults } from "../drivers/knex/print.js";
import type { Read } from "../query.js";
import { isKnownTable, storageOf } from "../schema.js";
import { libraryCall } from "../shared/callee.js";
import { argumentsTo, linksNamed } from "../shared/chain.js";
import { elementsOf, isFullyNamed, option, propertiesOf } from "../shared/literals.js";
import {
  appendLink,
  dropLink,
  rename,
  replaceLink,
  type Replacement,
  spellNames,
  spellObject,
} from "../shared/respell.js";
import { hasMember, literalText, propertyType } from "../shared/types.js";
import type { Condition, Dialect, Outcome, Subject } from "./model.js";
import {
  addLink,
  addOptions,
  declaredColumn,
  droppingLoads,
  flatColumns,
  spellFlags,
  spellValue,
  unusedLoads,
} from "./shared.js";

const SENDERS = /^(?:execute\w*|all|get|first)$/;
const JOINED = "a column's name may belong to either side of the join";

/** The column that a row holds under its own name. */
export function ownColumn(subject: Subject, name: string): ReturnType<Dialect["column"]> {
  const { selection, includes } = subject.read;
  const field = selection.fields.findLast(({ property }) => property === name || property === "*");
  const isOwn = field?.kind === "column" && (field.property === "*" || field.reference?.name === name);
  return isOwn && !includes.some(({ kind }) => kind === "join") ? declaredColumn(subject, name) : undefined;
}

const limit: Dialect["limit"] = ({ read }, rows) => ({
  replacements: (speller) => [addLink(read, SENDERS, `limit(${rows(speller)})`)],
});

/** PostgreSQL refuses an order beside a count. */
function withoutLinks({ chain }: Read, ...names: string[]): { changes: Replacement[]; dropped: ts.Node[] } {
  return { changes: linksNamed(chain, ...names).map(dropLink), dropped: argumentsTo(chain, ...names) };
}

/** Adds filters after the last one, or else at the chain's start. */
function addingLinks({ chain, includes }: Read, links: (speller: Speller) => string[]): Outcome {
  if (includes.length > 0) return JOINED;
  const place = chain.links.findLast(({ name }) => /where|^from$/i.test(name)) ?? chain.start;
  return { replacements: (speller) => links(speller).map((text) => appendLink(place, text)) };
}

function spellComparison(condition: Condition, speller: Speller, operator: string = condition.operator): string {
  return `where(${speller.quote(condition.field)}, ${speller.quote(operator)}, ${spellValue(condition, speller)})`;
}

export const knex: Dialect = {
  narrowsType: true,
  caveats: ({ analysis }) => (reshapesResults(analysis) ? "the project reshapes its results" : []),
  column: ownColumn,
  count({ read }) {
    const { last } = read.chain;
    const { changes, dropped } = withoutLinks(read, "orderBy", "select", "column", "columns");
    return {
      replacements: ({ quote }) => [
        ...changes,
        appendLink(last, `count({ count: ${quote("*")} })`),
        appendLink(last, "first()"),
      ],
      dropped,
      // PostgreSQL's driver gives a count as text.
      unpack: (awaited) => `Number((${awaited})?.count)`,
    };
  },
  limit,
  conditions: ({ read }, conditions) =>
    addingLinks(read, (speller) =>
      conditions.map((condition) => {
        const field = speller.quote(condition.field);
        if (condition.value === undefined) return `where${condition.operator === "null" ? "" : "Not"}Null(${field})`;
        if (condition.operator === "in") return `whereIn(${field}, ${spellValue(condition, speller)})`;
        if (condition.operator === "=") return `where(${field}, ${spellValue(condition, speller)})`;
        return spellComparison(condition, speller);
      }),
    ),
  columns: flatColumns(({ read }) => {
    const [link, ...others] = linksNamed(read.chain, "select", "column", "columns", "first");
    if (others.length > 0) return "the query selects twice";
    return {
      select(names, { quote }) {
        const listed = names.map((name) => quote(name));
        return [
          link ? replaceLink(link, link.name, () => listed) : addLink(read, SENDERS, `select(${listed.join(", ")})`),
        ];
      },
    };
  }),
};

export const kysely: Dialect = {
  narrowsType: true,
  column: ownColumn,
  count({ read }) {
    const { changes, dropped } = withoutLinks(read, "orderBy", "select", "selectAll");
    return {
      replacements(speller) {
        const builder = speller.parameter("eb");
        const counting = `select((${builder}) => ${builder}.fn.countAll().as(${speller.quote("count")}))`;
        return [...changes, addLink(read, SENDERS, counting), rename(read.chain.last, "executeTakeFirstOrThrow")];
      },
      dropped,
      unpack: (awaited) => `Number((${awaited}).count)`,
    };
  },
  limit,
  conditions({ read }, conditions) {
    const mayBeEmpty = ({ operator, value }: Condition): boolean =>
      operator === "in" && typeof value === "object" && !elementsOf(value)?.length;
    if (conditions.some(mayBeEmpty)) return "Kysely spells an empty list as a syntax error";
    return addingLinks(read, (speller) =>
      conditions.map((condition) =>
        spellComparison(condition, speller, { null: "is", notNull: "is not" }[condition.operator as string]),
      ),
    );
  },
  columns: flatColumns(({ read }) => ({
    select: (names, speller) =>
      linksNamed(read.chain, "selectAll").map((link) =>
        replaceLink(link, "select", () => [spellNames(names, speller)]),
      ),
  })),
};

const DRIZZLE_OPERATORS = {
  "=": "eq",
  "<>": "ne",
  "<": "lt",
  "<=": "lte",
  ">": "gt",
  ">=": "gte",
  in: "inArray",
  null: "isNull",
  notNull: "isNotNull",
};
const RELATIONAL = "a relational query does not name its table";

/** The table of `db.select().from(table)`, or of `where: eq(table.id, …)` under `db.query`, if naming it again is harmless. */
function tableOf({ analysis, read }: Subject): ts.Expression | undefined {
  const [compared] = read.where.terms.flatMap(({ kind, node }) =>
    (kind === "equals" || kind === "in") && ts.isCallExpression(node) ? node.arguments.slice(0, 1) : [],
  );
  const named = compared && ts.isPropertyAccessExpression(compared) ? compared.expression : undefined;
  const [table = named] = argumentsTo(read.chain, "from");
  const filter = filterOf(read);
  // The callback of `where: (books) => …` has a table of its own.
  if (!table || !isPath(table) || (table === named && filter !== read.where.node)) return undefined;
  return isKnownTable(read.table) && drizzleTableOf(analysis, table) === read.table ? table : undefined;
}

function filterOf({ chain, options }: Read): ts.Expression | undefined {
  return argumentsTo(chain, "where").at(-1) ?? option(options, "where");
}

function isRelational({ chain }: Read): boolean {
  return chain.links.length === 1;
}

export const drizzle: Dialect = {
  narrowsType: true,
  column(subject, name) {
    const { analysis } = subject;
    const [column, table] = [ownColumn(subject, name), tableOf(subject)];
    const type = table && analysis.checker.typeBelievingCasts(table);
    const kind = literalText(propertyType(analysis, type, name, "_", "columnType")) ?? "";
    return column && { ...column, storage: storageOf(wordsOf(kind).join(" ")) };
  },
  count(subject) {
    const { analysis, read } = subject;
    const { chain, includes, client, options } = read;
    const [table, filter] = [tableOf(subject), filterOf(read)];
    if (!table) return RELATIONAL;
    if (includes.length > 0 || !hasMember(analysis, client.node, "$count") || chain.last.name === "all")
      return "`$count` cannot say the same";
    const others = propertiesOf(options).flatMap(({ value }) => (value === filter ? [] : value));
    if (options && lostComments(options, filter ? [filter] : []).length > 0)
      return "a comment in the query would be lost";
    const counting = (copy: (node: ts.Node) => string): string =>
      `${copy(client.node)}.$count(${[table, ...(filter ? [filter] : [])].map(copy).join(", ")})`;
    return {
      replacements: () => [[read.node, (_, copy) => counting(copy)]],
      dropped: [...argumentsTo(chain, "select", "orderBy"), ...others],
    };
  },
  limit: (subject, rows) =>
    isRelational(subject.read)
      ? { replacements: (speller) => addOptions(subject.read.chain.start, 0, [`limit: ${rows(speller)}`]) }
      : limit(subject, rows),
  conditions(subject, conditions) {
    const { analysis, read } = subject;
    const [table, filter] = [tableOf(subject), filterOf(read)];
    if (!table) return RELATIONAL;
    if (filter && isFunctionValue(unwrap(filter))) return "the filter is a function";
    const call = (speller: Speller, name: string, args: readonly string[]): string =>
      `${speller.importName("drizzle-orm", name)}(${args.join(", ")})`;
    const termsOf = (speller: Speller): string[] =>
      conditions.map((condition) => {
        const column = spellMember(speller.copy(table), condition.field, speller.quote);
        const value = condition.value === undefined ? [] : [spellValue(condition, speller)];
        return call(speller, DRIZZLE_OPERATORS[condition.operator], [column, ...value]);
      });
    const all = (speller: Speller, terms: readonly string[]): string =>
      terms.length === 1 ? terms.join() : call(speller, "and", terms);
    if (!filter) return addingLinks(read, (speller) => [`where(${all(speller, termsOf(speller))})`]);
    // A second `where` would replace the first.
    const joined = libraryCall(analysis, filter, "drizzle-orm");
    const own = joined?.name === "and" ? joined.args : [filter];
    return {
      replacements: (speller) => [
        [filter, () => all(speller, [...own.map((it) => speller.copy(it)), ...termsOf(speller)])],
      ],
    };
  },
  relations: ({ read }, demand) =>
    droppingLoads(
      unusedLoads(read, read.includes, demand).filter(({ node }) => isFullyNamed(node?.parent as ts.Expression)),
    ),
  columns: flatColumns((subject) => {
    const { read } = subject;
    const [{ start }, table] = [read.chain, tableOf(subject)];
    if (isRelational(read))
      return { select: (names, speller) => addOptions(start, 0, [`columns: ${spellFlags(names, speller)}`]) };
    if (!table) return "the query is not about a table";
    const fieldOf = (name: string, speller: Speller): string =>
      spellField(name, spellMember(speller.copy(table), name, speller.quote), speller.quote);
    return {
      select: (names, speller) => [
        replaceLink(start, "select", () => [spellObject(names.map((name) => fieldOf(name, speller)))]),
      ],
    };
  }),
};
