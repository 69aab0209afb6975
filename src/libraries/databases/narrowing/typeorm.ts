// Narrower TypeORM queries.
import { mention } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { spellField } from "../../../edit/index.js";
import type { Speller } from "../driver.js";
import { decorationsOn, type EntityCall, entityCallOf, entityColumn } from "../drivers/typeorm/schema.js";
import type { Read } from "../query.js";
import { overrideOf } from "../shared/callee.js";
import { hasDecoration } from "../shared/classes.js";
import { elementsOf, isFullyNamed, option, propertiesOf, returnedBy, stringOf } from "../shared/literals.js";
import { replaceLink, type Replacement, spellObject } from "../shared/respell.js";
import { hasMember } from "../shared/types.js";
import type { Dialect, Operator, Outcome, Subject } from "./model.js";
import {
  addLink,
  addOptions,
  addTerms,
  callingInstead,
  declaredColumn,
  droppingLoads,
  flatColumns,
  mayNeedRelation,
  spellFlags,
  spellTerms,
} from "./shared.js";

const BUILDER = "a query builder names its columns in SQL text";
const OPERATORS = {
  in: "In",
  "<>": "Not",
  "<": "LessThan",
  "<=": "LessThanOrEqual",
  ">": "MoreThan",
  ">=": "MoreThanOrEqual",
};

function isBuilder({ chain }: Read): boolean {
  return chain.links.length > 1;
}

function callOf({ analysis, read }: Subject): EntityCall {
  return entityCallOf(analysis, read.chain.start);
}

/** `findBy(filter)` takes no options, so it becomes `find({ where: filter, … })`. */
function withOptions(subject: Subject, append: readonly string[]): Replacement[] {
  const call = callOf(subject);
  const [filter] = call.rest;
  const named = call.args.slice(0, call.args.length - call.rest.length);
  if (!filter || !call.name.includes("By")) return addOptions(call, named.length, append);
  const options = (copy: (node: ts.Node) => string): string =>
    spellObject([spellField("where", copy(filter)), ...append]);
  return [replaceLink(call, call.name.replace("By", ""), (copy) => [...named.map(copy), options(copy)])];
}

/** From version 1 on, a relation that cannot be null is joined so that a row without it is left out. */
function joinAssumptions({ analysis, read }: Subject, names: readonly string[]): string[] {
  if (hasMember(analysis, read.chain.start.receiver, "findByIds")) return [];
  const owned = read.table.relations().filter(({ name, many }) => !many && names.includes(name));
  return owned.map(({ name }) => `every row that has to have its ${mention(name)} has it`);
}

function asking(subject: Subject, method: "count" | "exists"): Outcome {
  const { analysis, read } = subject;
  const { chain, options, selection, includes } = read;
  const name = isBuilder(read) ? `get${method === "count" ? "Count" : "Exists"}` : method + chain.start.name.slice(4);
  if (!hasMember(analysis, chain.last.receiver, name) || overrideOf(analysis, chain.last, [name]))
    return `the library's own \`${name}\` is not there`;
  // `find` drops a row whose selected columns are all NULL.
  if (selection.node && !selection.fields.some(({ property }) => read.table.primaryKey.includes(property)))
    return "the selection has no primary key";
  return {
    ...callingInstead(chain.last, name, options, ["where", "withDeleted", "comment"]),
    gives: "boolean",
    assumptions: isBuilder(read)
      ? []
      : joinAssumptions(
          subject,
          includes.flatMap((each) => each.name ?? []),
        ),
  };
}

function spellOperator(operator: Exclude<Operator, "=">, value: string, speller: Speller): string {
  const call = (name: string, argument = ""): string => `${speller.importName("typeorm", name)}(${argument})`;
  if (operator === "null") return call("IsNull");
  return operator === "notNull" ? call("Not", call("IsNull")) : call(OPERATORS[operator], value);
}

export const typeorm: Dialect = {
  narrowsType: false,
  quotesOptions: true,
  caveats: ({ read }) => read.assumptions,
  column(subject, name) {
    const { entity } = callOf(subject);
    const decorations = decorationsOn(entity, name);
    const isEmbedded = decorations.some((each) => each.name === "Column" && returnedBy(each.args[0]));
    const isColumn = hasDecoration(decorations, /^(?!Join|Virtual)\w*Column$/) && !isEmbedded;
    return isColumn && declaredColumn(subject, name) ? entityColumn(subject.analysis, entity, name) : undefined;
  },
  count: (subject) => asking(subject, "count"),
  exists: (subject) => asking(subject, "exists"),
  limit(subject, rows) {
    const { read } = subject;
    // With a join, `take` sends a second query, which fails on an order or a selection that the first one lacks.
    if (read.includes.length > 0 || read.otherTables.length > 0) return "with a join, a limit takes a second query";
    return {
      replacements: (speller) =>
        isBuilder(read)
          ? [addLink(read, /^getMany$/, `limit(${rows(speller)})`)]
          : withOptions(subject, [`take: ${rows(speller)}`]),
    };
  },
  conditions(subject, conditions) {
    if (isBuilder(subject.read)) return BUILDER;
    const terms = (speller: Speller): string[] =>
      spellTerms(conditions, speller, (operator, value) => spellOperator(operator, value, speller));
    return addTerms(subject.read, terms, (filter) => withOptions(subject, [`where: ${filter}`]));
  },
  relations(subject, { fields }) {
    const { read } = subject;
    const listed = option(read.options, "relations");
    const loads = isFullyNamed(listed)
      ? propertiesOf(listed)
      : (elementsOf(listed) ?? []).map((node) => ({ node, name: stringOf(node)?.split(".")[0] ?? "" }));
    const { entity } = callOf(subject);
    // A getter may read any relation.
    const getter = [...fields.keys()].find((name) => !declaredColumn(subject, name));
    if (getter) return `\`${getter}\` is not a plain column, and may be made from others`;
    const isLoadedAnyway = (name: string): boolean => entity.relations().some((it) => it.name === name && it.eager);
    const unused = loads.filter(
      ({ name }) => name && !fields.has(name) && !isLoadedAnyway(name) && !mayNeedRelation(read, name),
    );
    return droppingLoads(
      unused,
      joinAssumptions(
        subject,
        unused.map(({ name }) => name),
      ),
    );
  },
  columns: flatColumns((subject) => {
    const { table, otherTables } = subject.read;
    if (isBuilder(subject.read)) return BUILDER;
    if (otherTables.length > 0) return "the query joins other tables";
    // Without its key, a row whose selected columns are all NULL would be dropped.
    if (table.primaryKey.length === 0) return "the primary key is out of sight";
    return {
      always: table.primaryKey,
      width: callOf(subject).entity.members.filter(({ name }) => typeorm.column(subject, name)).length,
      select: (names, speller) => withOptions(subject, [`select: ${spellFlags(names, speller)}`]),
    };
  }),
};
