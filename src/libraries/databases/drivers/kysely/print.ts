// Prints a changed Kysely query.
import { type Analysis, isNullishType, partsOf, sameValueSyntax, typeOf } from "../../../../analysis/index.js";
import type { ts } from "../../../../compiler/ts.js";
import { spellMember } from "../../../../edit/index.js";
import type { Change, KeyField, Printer, Speller } from "../../driver.js";
import { blockedBy } from "../../obstacles.js";
import { equalitiesOf, type Equality, type Query, type Read } from "../../query.js";
import { spellAdditions, spellReference } from "../../shared/builders.js";
import { argumentsTo, type Chain, linkOf, linksNamed } from "../../shared/chain.js";
import { elementsOf } from "../../shared/literals.js";
import {
  appendLink,
  dropLink,
  prependStrings,
  printedWith,
  rename,
  replaceLink,
  type Replacement,
  spellNames,
  withItems,
} from "../../shared/respell.js";

type Changes = (list: string, speller: Speller) => Replacement[];

function matchKeys({ chain }: Query, keys: readonly Equality[], list: string, speller: Speller): Replacement[] {
  const [first, ...others] = keys;
  const operator = first && linkOf(chain, first).args[1];
  if (!first || !operator) return [];
  if (others.length === 0)
    return [
      [operator, speller.quote("in")],
      [first.value, list],
    ];
  const [eb, key] = [speller.parameter("eb"), speller.parameter("key")];
  const tests = keys.map(
    ({ reference, column }) =>
      `${eb}(${speller.quote(spellReference(reference))}, ${speller.quote("=")}, ${spellMember(key, column.name, speller.quote)})`,
  );
  const anyKey = `(${eb}) => ${eb}.or(${list}.map((${key}) => ${eb}.and([${tests.join(", ")}])))`;
  return [
    replaceLink(linkOf(chain, first), "where", () => [anyKey]),
    ...others.map((it) => dropLink(linkOf(chain, it))),
  ];
}

/** Adds a link that takes a column or a list of them, just before the query is sent. */
function beforeLast({ links }: Chain, method: string, names: readonly string[], speller: Speller): Replacement[] {
  const [first, ...others] = names;
  if (first === undefined) return [];
  const argument = others.length === 0 ? speller.quote(first) : spellNames(names, speller);
  return links.slice(-2, -1).map((link) => appendLink(link, `${method}(${argument})`));
}

/** The parts of a UNION are matched by position, so each gets the keys after all else that it selects. */
function selectLast({ chain }: Read, select: readonly KeyField[], speller: Speller): Replacement[] {
  const link = linksNamed(chain, "select", "selectAll").at(-1);
  const names = spellAdditions({ anyOf: [], select });
  return link ? names.map((name) => appendLink(link, `select(${speller.quote(name)})`)) : [];
}

/** A part's own conditions on the keys of the whole. */
function keysIn(analysis: Analysis, part: Read, { select }: Change): KeyField[] | undefined {
  // The first part says what type the rows have.
  const isNullable = ({ column: { domain } }: Equality): boolean =>
    typeof domain === "object" && partsOf(analysis, typeOf(analysis, domain as ts.Node)).some(isNullishType);
  const isLike = (key: Equality, own: Equality): boolean =>
    sameValueSyntax(analysis, key.value, own.value) &&
    key.column.holds === own.column.holds &&
    (isNullable(key) || !isNullable(own));
  const fields = select.flatMap(({ key, property }) => {
    const own = equalitiesOf(part).find((it) => isLike(key, it));
    // A key of several columns is an object with the names that the whole gives them.
    return own ? { key: { ...own, column: { ...own.column, name: key.column.name } }, property } : [];
  });
  const isTaken = part.selection.fields.some(
    ({ property }) => property === "*" || select.some((it) => it.property === property),
  );
  return fields.length === select.length && !isTaken && linksNamed(part.chain, "leftJoin").length === 0
    ? fields
    : undefined;
}

function unionChanges(analysis: Analysis, read: Read, change: Change): Changes | undefined {
  const parts = (read.unions ?? []).map((part) => ({ part, fields: keysIn(analysis, part, change) }));
  // A `select` after the UNION adds to the first part, where the keys would no longer be last.
  const first = read.chain.links.findIndex(({ name }) => name.startsWith("union"));
  const selectsLater = read.chain.links.slice(first).some(({ name }) => name.startsWith("select"));
  if (selectsLater || parts.some(({ fields }) => !fields)) return undefined;
  return (list, speller) => [
    ...selectLast(read, change.select, speller),
    ...parts.flatMap(({ part, fields = [] }) => [
      ...matchKeys(
        part,
        fields.map(({ key }) => key),
        list,
        speller,
      ),
      ...selectLast(part, fields, speller),
    ]),
  ];
}

function selectChanges({ chain }: Read, change: Change): Changes {
  const additions = spellAdditions(change);
  const listed = argumentsTo(chain, "select").find(elementsOf);
  return (_, speller) =>
    listed ? prependStrings(listed, additions, speller) : beforeLast(chain, "select", additions, speller);
}

export const kyselyPrinter: Printer = {
  read(analysis, read, change) {
    const { chain } = read;
    const { anyOf, groupBy = [] } = change;
    const selection = read.unions?.length ? unionChanges(analysis, read, change) : selectChanges(read, change);
    if (!selection) return blockedBy("unionKey");
    const grouped = groupBy.map((key) => spellReference(key.reference));
    const execute =
      chain.last.args.length > 0 ? replaceLink(chain.last, "execute", () => []) : rename(chain.last, "execute");
    return printedWith(read, (list, speller) => [
      ...matchKeys(read, anyOf, list, speller),
      ...linksNamed(chain, "limit").map(dropLink),
      execute,
      ...selection(list, speller),
      ...beforeLast(chain, "groupBy", grouped, speller),
    ]);
  },
  writeKeys: (_, write, key) => printedWith(write, (list, speller) => matchKeys(write, [key], list, speller)),
  writeItems: (_, write) => ({ ...withItems(write), fillsWithNull: true }),
};
