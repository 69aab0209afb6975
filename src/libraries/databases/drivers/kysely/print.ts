// Prints a changed Kysely query.
import { spellMember } from "../../../../edit/index.js";
import { type Printer, type Speller } from "../../driver.js";
import type { Equality, Query } from "../../query.js";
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

export const kyselyPrinter: Printer = {
  read(_, read, change) {
    const { chain } = read;
    const { anyOf, groupBy = [] } = change;
    const additions = spellAdditions(change);
    const grouped = groupBy.map((key) => spellReference(key.reference));
    const listed = argumentsTo(chain, "select").find(elementsOf);
    const execute =
      chain.last.args.length > 0 ? replaceLink(chain.last, "execute", () => []) : rename(chain.last, "execute");
    return printedWith(read, (list, speller) => [
      ...matchKeys(read, anyOf, list, speller),
      ...linksNamed(chain, "limit").map(dropLink),
      execute,
      ...(listed ? prependStrings(listed, additions, speller) : beforeLast(chain, "select", additions, speller)),
      ...beforeLast(chain, "groupBy", grouped, speller),
    ]);
  },
  writeKeys: (_, write, key) => printedWith(write, (list, speller) => matchKeys(write, [key], list, speller)),
  writeItems: (_, write) => ({ ...withItems(write), fillsWithNull: true }),
};
