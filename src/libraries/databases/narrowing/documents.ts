// Narrower queries for the libraries whose filters are MongoDB's: its driver, Mongoose and MikroORM.
import { mention, methodCall } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { spellField } from "../../../edit/index.js";
import { middlewareOf, type MongooseModel, mongooseModelOf } from "../drivers/mongo/schema.js";
import type { Read } from "../query.js";
import { type Callee, overrideOf } from "../shared/callee.js";
import { linksNamed } from "../shared/chain.js";
import { elementsOf, isFullyNamed, namesOf, option, stringOf } from "../shared/literals.js";
import { dropLink, replaceLink, type Replacement, spellNames, spellObject } from "../shared/respell.js";
import { typeArgumentsAt } from "../shared/types.js";
import type { Condition, Dialect, Outcome, Subject } from "./model.js";
import {
  addLink,
  addOptions,
  addTerms,
  declaredColumn,
  droppingLoads,
  flatColumns,
  keepOptions,
  NOTHING_TO_GAIN,
  operatorObject,
  spellTerms,
} from "./shared.js";

function addConditions(read: Read, conditions: readonly Condition[]): Outcome {
  const { start } = read.chain;
  return addTerms(
    read,
    (speller) =>
      spellTerms(
        conditions,
        speller,
        operatorObject((name) => `$${name}`),
      ),
    (filter) => [replaceLink(start, start.name, (copy) => [...start.args.map(copy), filter])],
  );
}

function addMongoConditions({ read }: Subject, conditions: readonly Condition[], ...assumptions: string[]): Outcome {
  if (conditions.some(({ value }) => value === undefined)) return "in MongoDB, null also matches a missing field";
  const outcome = addConditions(read, conditions);
  return typeof outcome === "string" ? outcome : { ...outcome, assumptions };
}

/** `find(filter)` with only the links that a count has too. */
function counting({ chain }: Read, options: ts.Expression | undefined): Outcome {
  const { start, links } = chain;
  const [filter] = start.args;
  const { changes, dropped } = keepOptions(options, ["session"]);
  const given = [filter, option(options, "session") && options].filter((each) => each !== undefined);
  const gone = links.slice(1).filter(({ name }) => !/^(?:session|exec)$/.test(name));
  return {
    replacements: () => [
      ...changes,
      replaceLink(start, "countDocuments", (copy) => given.map(copy)),
      ...gone.map(dropLink),
    ],
    dropped: [
      ...dropped,
      ...start.args.filter((it) => it !== filter && it !== options),
      ...gone.flatMap(({ args }) => args),
    ],
  };
}

export const mongodb: Dialect = {
  narrowsType: false,
  column: declaredColumn,
  count: ({ read }) => counting(read, read.chain.start.args[1]),
  limit: ({ read }, rows) => ({
    replacements: (speller) => addOptions(read.chain.start, 1, [`limit: ${rows(speller)}`]),
  }),
  conditions: addMongoConditions,
  columns: flatColumns(({ read }) => ({
    select(names, speller) {
      const projection = spellObject(names.map((name) => spellField(name, "1", speller.quote)));
      return addOptions(read.chain.start, 1, [`projection: ${projection}`]);
    },
  })),
};

function modelOf({ analysis, read }: Subject): MongooseModel {
  return mongooseModelOf(analysis, read.client.node);
}

/** A virtual looks like any other field in the type, and is made from fields that the code does not name. */
function virtualAssumptions(subject: Subject): string[] {
  const { calls, isSchemaSeen } = modelOf(subject);
  const mayHaveVirtuals =
    !isSchemaSeen || calls.some((call) => /^(?:virtual|loadClass)$/.test(methodCall(call)?.name ?? ""));
  return subject.read.selection.givesInstances && mayHaveVirtuals ? ["no field that the code reads is a virtual"] : [];
}

export const mongoose: Dialect = {
  narrowsType: false,
  caveats(subject) {
    const model = modelOf(subject);
    const hooked = middlewareOf(subject.analysis, model, ["find", "findOne", "countDocuments", "init"]);
    if (hooked) return `the schema has middleware for \`${hooked}\``;
    const isSeen = model.isSchemaSeen && !model.hasPlugins;
    return isSeen ? [] : [`no plugin or middleware of ${mention(subject.read.client.node)} minds how the query is put`];
  },
  column(subject, name) {
    const model = modelOf(subject);
    const column = name === "id" ? undefined : declaredColumn(subject, name);
    const isPopulated = subject.read.includes.some((each) => each.name === name);
    const hiddenBy = isPopulated || model.respelled.includes(name) ? "accessor" : model.hiddenBy?.(name);
    return column && { ...column, hiddenBy };
  },
  count: ({ read }) => counting(read, read.chain.start.args[2]),
  limit: ({ read }, rows) => ({ replacements: (speller) => [addLink(read, /^exec$/, `limit(${rows(speller)})`)] }),
  conditions: (subject, conditions) =>
    addMongoConditions(
      subject,
      conditions,
      // Mongoose fills in defaults as it loads, and casts what it finds.
      ...conditions.map(
        ({ field }) => `the stored documents hold \`${field}\` as the loaded ones do, not by a default`,
      ),
    ),
  relations(subject, { fields }) {
    const isUnused = ({ args: [path] }: Callee): boolean => {
      const name = stringOf(isFullyNamed(path) ? option(path, "path") : path) ?? "";
      return /^\w+$/.test(name) && !fields.has(name);
    };
    const links = linksNamed(subject.read.chain, "populate").filter(isUnused);
    if (links.length === 0) return NOTHING_TO_GAIN;
    return {
      replacements: (): Replacement[] => links.map(dropLink),
      dropped: links.flatMap(({ args }) => args),
      names: links.map(({ args: [path] }) => stringOf(option(path, "path") ?? path) ?? ""),
      assumptions: virtualAssumptions(subject),
    };
  },
  columns: flatColumns((subject) => {
    const { analysis, read } = subject;
    const [raw] = typeArgumentsAt(analysis, read.client.node);
    if (read.selection.omitted?.length) return "the query selects its columns already";
    return {
      width: (raw?.getProperties().length ?? 0) + 1,
      assumptions: virtualAssumptions(subject),
      select: (names, { quote }) => [addLink(read, /^(?:exec|lean)$/, `select(${quote(names.join(" "))})`)],
    };
  }),
};

/** After the entity, for a manager, and the filter. */
function optionsPosition({ chain }: Read): number {
  return chain.start.owner.endsWith("Repository") ? 1 : 2;
}

export const mikroOrm: Dialect = {
  narrowsType: true,
  // What a query loads stays in the identity map, where other code may find it.
  caveats: () => [
    "no hook, and no other code that shares the entity manager, needs the entities that this query loads",
  ],
  column: (subject, name) =>
    subject.read.includes.some((it) => it.name === name) ? undefined : declaredColumn(subject, name),
  count({ analysis, read }) {
    const { chain, options } = read;
    const { start } = chain;
    // Populating a relation that cannot be null leaves out the rows that lack it.
    if (option(options, "populate")) return "a populated relation may filter the rows";
    if (overrideOf(analysis, start, ["count"])) return "the project overrides `count`";
    const { changes, dropped } = keepOptions(options, ["filters", "schema"]);
    const keepsOptions = namesOf(options)?.length !== dropped.length;
    const given = start.args.filter((each) => each !== options || keepsOptions);
    return { replacements: () => [...changes, replaceLink(start, "count", (copy) => given.map(copy))], dropped };
  },
  limit: ({ read }, rows) => ({
    replacements: (speller) => addOptions(read.chain.start, optionsPosition(read), [`limit: ${rows(speller)}`]),
  }),
  conditions: ({ read }, conditions) => addConditions(read, conditions),
  relations(subject, { fields }) {
    const loads = (elementsOf(option(subject.read.options, "populate")) ?? []).map((node) => ({
      node,
      name: /^\w+/.exec(stringOf(node) ?? "")?.[0],
    }));
    if ([...fields.keys()].some((name) => !declaredColumn(subject, name))) return "a getter may read any relation";
    const unused = loads.filter(({ name }) => name && !fields.has(name));
    return droppingLoads(
      unused,
      unused.map(({ name }) => `every row that has to have its \`${name}\` has it`),
    );
  },
  columns: flatColumns(({ read }) => ({
    select: (names, speller) =>
      addOptions(read.chain.start, optionsPosition(read), [`fields: ${spellNames(names, speller)}`]),
  })),
};
