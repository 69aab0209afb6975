// Narrower Sequelize queries.
import { constantValue, contains, mention } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Speller } from "../driver.js";
import { COUNT_HOOKS, mentionsAbout } from "../drivers/sequelize/hooks.js";
import { attributeColumn, type SequelizeModel, sequelizeModelOf } from "../drivers/sequelize/schema.js";
import type { Include } from "../query.js";
import { overrideOf } from "../shared/callee.js";
import { isFalse, isFullyNamed, namesOf, objectLiteral, option, stringOf, wordsIn } from "../shared/literals.js";
import { spellNames } from "../shared/respell.js";
import type { Dialect, Outcome, Subject } from "./model.js";
import {
  addOptions,
  addTerms,
  callingInstead,
  declaredColumn,
  droppingLoads,
  flatColumns,
  mayNeedRelation,
  operatorObject,
  spellTerms,
} from "./shared.js";

const KEPT = ["where", "transaction", "paranoid", "useMaster"];
const IMPLICIT = ["id", "createdAt", "updatedAt"];
const HARMLESS = ["model", "as", "association", "attributes", "paranoid", "separate", "order", "limit"];

function modelOf({ analysis, read }: Subject): SequelizeModel {
  return sequelizeModelOf(analysis, read.client.node);
}

/** Whether a scope may say one of these words. One that is made elsewhere may say any. */
function scopeMaySay({ scopes }: SequelizeModel, words: readonly string[]): boolean {
  const said = wordsIn(scopes);
  return words.some((word) => said.has(word)) || scopes.some((it) => ts.isIdentifier(it));
}

/** An include with a filter, its own or its model's, is an inner join: it decides which rows come back. */
function joinCaveats({ analysis, read }: Subject, { kind, node, name = "", table }: Include): string[] | undefined {
  if (kind === "join" || !node || !contains(read.node, node) || ts.isSpreadElement(node)) return undefined;
  const entry = constantValue(analysis, node as ts.Expression);
  if (mayNeedRelation(read, name)) return undefined;
  if (objectLiteral(entry)) {
    if (isFullyNamed(entry) && isFalse(option(entry, "required")) && !option(entry, "right")) return [];
    if (!namesOf(entry)?.every((key) => HARMLESS.includes(key))) return undefined;
  }
  const model = table as Partial<SequelizeModel>;
  if (!model.attributes?.length) return [`the include of ${mention(name)} does not filter, by a scope or otherwise`];
  return scopeMaySay(model as SequelizeModel, ["where", "include", "required"]) ? undefined : [];
}

function asking(subject: Subject, method: string, append?: (speller: Speller) => string[]): Outcome {
  const { analysis, read } = subject;
  const { chain, options, includes } = read;
  const model = modelOf(subject);
  if (scopeMaySay(model, ["include", "attributes", "order"])) return "a scope shapes the rows";
  if (mentionsAbout(analysis, model.names, COUNT_HOOKS).length > 0) return "a hook runs before each count";
  if (overrideOf(analysis, chain.start, [method, "aggregate"])) return `the project overrides \`${method}\``;
  const caveats = includes.map((include) => joinCaveats(subject, include));
  if (caveats.includes(undefined) || (option(options, "include") && includes.length === 0))
    return "an include may filter the rows";
  const assumptions = caveats.flatMap((it) => it ?? []);
  return { ...callingInstead(chain.start, method, options, KEPT, append), gives: "row", assumptions };
}

function optionsPosition({ read }: Subject): number {
  return read.chain.start.name === "findByPk" ? 1 : 0;
}

export const sequelize: Dialect = {
  narrowsType: false,
  caveats(subject) {
    // `findByPk` calls `findOne`, which calls `findAll`.
    const methods = ["findAll", ...(subject.read.result.kind === "row" ? ["findOne"] : [])];
    if (overrideOf(subject.analysis, subject.read.chain.start, methods)) return "the project overrides `findAll`";
    return scopeMaySay(modelOf(subject), ["limit", "offset", "group", "lock"])
      ? "a scope limits the rows"
      : subject.read.assumptions;
  },
  column(subject, name) {
    const model = modelOf(subject);
    const isAttribute = IMPLICIT.includes(name) || model.attributes.some((each) => each.name === name);
    return isAttribute && declaredColumn(subject, name) ? attributeColumn(subject.analysis, model, name) : undefined;
  },
  count: (subject) => asking(subject, "count"),
  exists(subject) {
    const [key] = subject.read.table.primaryKey;
    if (!key) return "the primary key is out of sight";
    return asking(subject, "findOne", (speller) => [`attributes: ${spellNames([key], speller)}`]);
  },
  limit(subject, rows) {
    const { includes, chain } = subject.read;
    // A limit puts the query's own table into a subquery, where a filter or an order on a joined one fails.
    if (includes.length > 0 || scopeMaySay(modelOf(subject), ["include"]))
      return "with an include, a limit makes a subquery";
    return { replacements: (speller) => addOptions(chain.start, 0, [`limit: ${rows(speller)}`]) };
  },
  conditions(subject, conditions) {
    const { read } = subject;
    if (
      scopeMaySay(
        modelOf(subject),
        conditions.map(({ field }) => field),
      )
    )
      return "a condition would replace that of a scope";
    if (scopeMaySay(modelOf(subject), ["attributes"])) return "a scope shapes the rows";
    return addTerms(
      read,
      (speller) =>
        spellTerms(
          conditions,
          speller,
          operatorObject((name) => `[${speller.importName("sequelize", "Op")}.${name}]`),
        ),
      (filter) => addOptions(read.chain.start, 0, [`where: ${filter}`]),
    );
  },
  relations(subject, { fields }) {
    const { includes } = subject.read;
    // Without `as`, the property that holds an include is not written in the query.
    const isNamed = ({ node }: Include): boolean => {
      const entry = node as ts.Expression | undefined;
      return stringOf(option(entry, "as") ?? option(entry, "association") ?? entry) !== undefined;
    };
    const isKnown = (name: string): boolean =>
      includes.some((each) => isNamed(each) && each.name === name) ||
      (sequelize.column(subject, name) !== undefined && !sequelize.column(subject, name)?.hiddenBy);
    const unknown = [...fields.keys()].find((name) => !isKnown(name));
    if (unknown) return `\`${unknown}\` is not a plain column, and may be made from others`;
    if (includes.some(({ kind }) => kind === "join")) return "each included row is a row of its own";
    const unused = includes
      .filter(({ name = "" }) => !fields.has(name))
      .flatMap((include) => {
        const { node, name } = include;
        const caveats = joinCaveats(subject, include);
        const isListed = node && ts.isArrayLiteralExpression(node.parent);
        return caveats && node ? { name, node: isListed ? node : node.parent, caveats } : [];
      })
      .filter(({ node }) => ts.isArrayLiteralExpression(node.parent) || ts.isObjectLiteralExpression(node.parent));
    return droppingLoads(
      unused,
      unused.flatMap(({ caveats }) => caveats),
    );
  },
  columns: flatColumns((subject) => {
    const { chain, table, selection } = subject.read;
    if (selection.omitted || scopeMaySay(modelOf(subject), ["include", "attributes"])) return "a scope shapes the rows";
    return {
      always: table.primaryKey,
      select: (names, speller) =>
        addOptions(chain.start, optionsPosition(subject), [`attributes: ${spellNames(names, speller)}`]),
    };
  }),
};
