// Sequelize 6 and 7, and sequelize-typescript.
import { type Analysis, constantValue, declaredName, mention } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { nameOf } from "../../../../edit/index.js";
import type { Driver, Operation } from "../../driver.js";
import { sequelize as narrower } from "../../narrowing/sequelize.js";
import { blockedBy } from "../../obstacles.js";
import type { Hook, Include, Query, Write } from "../../query.js";
import { ANY_TABLE } from "../../schema.js";
import { declarerOf, isMethod, type Method } from "../../shared/callee.js";
import { whereOf, writtenOut } from "../../shared/constants.js";
import { type Connecting, engineNamed, projectEngine } from "../../shared/engines.js";
import {
  type FilterDialect,
  filterObstacle,
  objectFilter,
  primaryKeyFilter,
  setsPlainValues,
  valuesIn,
} from "../../shared/filters.js";
import {
  elementsOf,
  isFalse,
  isFullyNamed,
  isTrue,
  namesOf,
  objectLiteral,
  option,
  optionsNamed,
  optionsObstacle,
  stringOf,
  stringsOf,
  wordsIn,
} from "../../shared/literals.js";
import {
  builder,
  HANDLE,
  hooksNamed,
  NEW_ENTITY,
  type Parsed,
  rawQuery,
  reading,
  transaction,
  writing,
} from "../../shared/operations.js";
import { isList } from "../../shared/types.js";
import { COUNT_HOOKS, handlerOf, isBlind, mentionsAbout } from "./hooks.js";
import { sequelizePrinter } from "./print.js";
import { attributeColumn, attributesOf, SCOPING, type SequelizeModel, sequelizeModelOf } from "./schema.js";

const OPTIONS = new Set(
  "where attributes include order limit offset transaction paranoid raw nest rejectOnEmpty useMaster".split(" "),
);
const CREATE_OPTIONS = new Set(["transaction", "fields", "logging", "returning"]);
const KEYED_OPTIONS = new Set(["where", "transaction", "force", "paranoid", "silent", "logging"]);
const FIND_HOOKS = /[bB]eforeFind\w*|[aA]fterFind/;
const CREATE_HOOKS = /(?:[bB]efore|[aA]fter)(?:(?:Bulk)?Create|Save|Validate)|[vV]alidationFailed/;
const UPDATE_HOOKS = /(?:[bB]efore|[aA]fter)(?:(?:Bulk)?Update|Save|Validate|Upsert)/;
const DESTROY_HOOKS = /(?:[bB]efore|[aA]fter)(?:Bulk)?Destroy/;

const CONNECTIONS: Connecting = {
  files: /\bSequelize\s*[(</]|\bforRoot/,
  makers: ["Sequelize", "SequelizeModule"],
  engineIn(analysis, args) {
    const dialect = option(args.at(-1), "dialect");
    // Sequelize 7 takes a class from a package such as `@sequelize/postgres`.
    const named = dialect && (stringOf(dialect) ?? declarerOf(analysis, dialect)?.package.replace("@sequelize/", ""));
    return engineNamed(named ?? stringOf(args[0])?.split(":")[0]);
  },
};

function common(analysis: Analysis, table: SequelizeModel, options: ts.Expression | undefined): Parsed<Query> {
  return {
    table,
    options,
    client: { engine: projectEngine(analysis, CONNECTIONS), transaction: option(options, "transaction") },
  };
}

function dialectOf(analysis: Analysis, model: SequelizeModel): FilterDialect {
  return {
    // `$author.id$` is a column of an included model.
    column: (name) => (/^\w+$/.test(name) ? attributeColumn(analysis, model, name) : undefined),
    listIn: (value) => (isList(analysis, value) ? value : undefined),
  };
}

function includesOf(analysis: Analysis, options: ts.Expression | undefined): Include[] {
  const listed = optionsNamed(options, "include").map((list) => constantValue(analysis, list));
  return listed
    .flatMap((list) => elementsOf(list) ?? list)
    .map((node) => {
      const entry = constantValue(analysis, node);
      const model = objectLiteral(entry) ? option(entry, "model") : node;
      return {
        kind: "load",
        name:
          stringOf(option(entry, "as") ?? option(entry, "association") ?? entry) ??
          (model && nameOf(model)) ??
          "include",
        node,
        table: model ? sequelizeModelOf(analysis, model) : ANY_TABLE,
        // For a limit, Sequelize sends a UNION with a SELECT for each parent.
        bindsParents: option(entry, "limit") !== undefined,
        includes: includesOf(analysis, entry),
      };
    });
}

function parseRead(analysis: Analysis, method: Method, model: SequelizeModel): Operation {
  const { name, args } = method;
  const byKey = name === "findByPk";
  const options = byKey ? args[1] : writtenOut(args[0]);
  const dialect = dialectOf(analysis, model);
  // `findByPk` ignores the `where` of its options.
  const where = byKey
    ? primaryKeyFilter(analysis, args[0], model, dialect.column)
    : objectFilter(analysis, whereOf(options), dialect);
  const words = wordsIn([options, whereOf(options), ...model.scopes].filter((part) => part !== undefined));
  const rejects = optionsNamed(options, "rejectOnEmpty").some((value) => !isFalse(value));
  const isRaw = isTrue(option(options, "raw"));
  const selection = attributesOf(option(options, "attributes"));
  const hooks = mentionsAbout(analysis, model.names, name === "count" ? COUNT_HOOKS : FIND_HOOKS).map((hook): Hook => ({
    name: hook.text,
    sees: isBlind(analysis, hook) ? "nothing" : "call",
  }));
  const unmodelled = [
    name === "findAll" && rejects && blockedBy("throwsOnEmpty"),
    byKey ? model.primaryKey.length !== 1 && blockedBy("unseenKey") : filterObstacle(where),
    optionsObstacle(options, OPTIONS),
  ];
  const isTraceable =
    !unmodelled.some(Boolean) &&
    !hooks.some(({ sees }) => sees === "call") &&
    !words.has("include") &&
    !words.has("literal");
  // Unnested, each included row is a row of its own.
  const flattened: Include[] = isRaw && words.has("include") ? [{ kind: "join", table: ANY_TABLE, many: true }] : [];
  return reading(method, {
    ...common(analysis, model, options),
    where,
    result:
      name === "count"
        ? { kind: "count" }
        : name === "findAll"
          ? { kind: "rows" }
          : { kind: "row", miss: rejects ? "throws" : "null" },
    selection: selection && { ...selection, givesInstances: !isRaw },
    includes: [...includesOf(analysis, options), ...flattened],
    otherTables: isTraceable ? [] : "any",
    order: [...optionsNamed(options, "order"), ...model.scopes.filter((scope) => wordsIn([scope]).has("order"))],
    nullMatchesNothing: byKey && !words.has("rejectOnEmpty"),
    hooks,
    assumptions: model.attributes.length > 0 ? [] : [`no scope or hook of ${mention(method.receiver)} limits its rows`],
    unmodelled: [...unmodelled, !selection && blockedBy("selection")],
  });
}

function parseWrite(analysis: Analysis, method: Method, model: SequelizeModel): Operation | undefined {
  const { name, args } = method;
  const dialect = dialectOf(analysis, model);
  const [data, options] = name === "destroy" ? [undefined, args[0]] : args;
  const hooksFor = (...events: RegExp[]): Parsed<Write> => {
    const mentions = events.flatMap((it) => mentionsAbout(analysis, model.names, it));
    return { hooks: hooksNamed(mentions[0]?.text), handlers: mentions.flatMap((it) => handlerOf(it) ?? []) };
  };
  const known = { ...common(analysis, model, options), row: model.onInstance ? method.receiver : undefined };
  const written = { values: valuesIn(analysis, data, dialect.column), columns: namesOf(data) };
  if (name === "update" || name === "destroy") {
    const where = objectFilter(
      analysis,
      model.onInstance || !isFullyNamed(options) ? undefined : option(options, "where"),
      dialect,
    );
    return writing(analysis, method, name === "update" ? "update" : "delete", {
      ...known,
      ...written,
      where,
      isIdempotent: !model.onInstance && (name === "destroy" || setsPlainValues(analysis, data)),
      ...hooksFor(name === "update" ? UPDATE_HOOKS : DESTROY_HOOKS),
      unmodelled: [optionsObstacle(options, KEYED_OPTIONS)],
    });
  }
  if (name === "create" && data) {
    const unmodelled = [
      option(options, "include") && blockedBy("nestedWrite", "include"),
      optionsObstacle(options, CREATE_OPTIONS),
    ];
    return writing(analysis, method, "insert", {
      ...known,
      ...written,
      row: undefined,
      item: data,
      alsoWrites: includesOf(analysis, options).map(({ table }) => table),
      ...hooksFor(CREATE_HOOKS),
      unmodelled,
    });
  }
  if (!/^(save|upsert|bulkCreate|findOrCreate|findCreateFind|increment|decrement|restore|truncate)$/.test(name))
    return undefined;
  const hooks = hooksFor(CREATE_HOOKS, UPDATE_HOOKS);
  return name.endsWith("crement")
    ? writing(analysis, method, "update", { ...known, ...hooks, columns: namesOf(data) ?? stringsOf(args.slice(0, 1)) })
    : writing(analysis, method, "save", { ...known, ...hooks, findsFirst: name.startsWith("find") });
}

export const sequelize: Driver = {
  packages: ["sequelize", "sequelize-typescript"],
  printer: sequelizePrinter,
  narrower,
  columnBehind(analysis, field) {
    const model =
      ts.isClassDeclaration(field.parent) && field.parent.name && sequelizeModelOf(analysis, field.parent.name);
    const attribute = model ? model.attributes.find(({ name }) => name === declaredName(field)) : undefined;
    return model && attribute && !attribute.computed ? attributeColumn(analysis, model, attribute.name) : undefined;
  },
  parse(analysis, callee) {
    // Sequelize 7 declares some methods in base classes, such as `ModelTypeScript`.
    const [name, owner] = [callee.name, callee.owner.replace(/TypeScript$/, "")];
    if (owner !== "Model" && /^(fn|col|cast|literal|and|or|where)$/.test(name)) return builder(callee);
    if (!isMethod(callee)) return undefined;
    if (owner === "Sequelize" && name === "transaction") return transaction(analysis, callee);
    if (owner === "Sequelize" && name === "query") return rawQuery(analysis, callee);
    if (owner === "Transaction" && /^(commit|rollback)$/.test(name)) return writing(analysis, callee);
    if (name === "getRepository") return HANDLE;
    if (owner !== "Model") return undefined;
    if (SCOPING.test(name)) return builder(callee);
    if (name === "build") return NEW_ENTITY;
    if (/^\$(add|set|create|remove)$/.test(name)) return writing(analysis, callee);
    if (/^\$(get|count|has)$/.test(name)) return reading(callee, { unmodelled: [blockedBy("followsRelation")] });
    const table = sequelizeModelOf(analysis, callee.receiver);
    if (/^(findByPk|findOne|findAll|count)$/.test(name)) return parseRead(analysis, callee, table);
    return /^(findAndCountAll|aggregate|sum|min|max)$/.test(name)
      ? reading(callee, { table })
      : parseWrite(analysis, callee, table);
  },
};
