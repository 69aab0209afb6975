// Where a batch gives one object to several turns, which each had their own.
import {
  hasNode,
  isOnlyRead,
  isReassigned,
  kindOf,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  sameSyntax,
  stating,
  targetOf,
  unwrap,
  usesOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { areRowsDistinct } from "../../../src/libraries/databases/index.js";
import type { BatchContext, TurnContext } from "../context.js";
import { isAwaited } from "../match/site.js";
import type { Source } from "../sources/model.js";

/** The items of one Set, the keys of one Map or object, and the unique keys of one query's rows are all different. */
export function mayRepeatKeys(
  { analysis, loops, outer, anchor }: BatchContext,
  { keys: [key, ...others], identify, isLoose }: Source,
): boolean {
  const { item, source: list } = outer;
  if (!key || key.path || !item || loops.length > 1 || others.length > 0 || identify || isLoose) return true;
  const read = unwrap(key.node);
  if (sameSyntax(read, item.name)) return outer.kind !== "forIn" && !(list && kindOf(analysis, list) === "set");
  if (!list || !ts.isPropertyAccessExpression(read) || targetOf(analysis, read.expression) !== item) return true;
  return isReassigned(analysis, item) || !areRowsDistinct(analysis, { list, property: read.name.text, read }, anchor);
}

export function isKept({ analysis, site }: TurnContext, source: Source): boolean {
  if (source.sharing === "always") return false;
  if (site.handled)
    return (
      !referencesTo(analysis, site.handled).every((use) => isOnlyRead(analysis, use, true)) ||
      !ts.isIdentifier(site.handled.name)
    );
  return !(isAwaited(site) || source.isSync) || !isOnlyRead(analysis, site.value, true);
}

/** After `book.author.sold++`, the next book of that author would start from the new count. */
export function sharedRelationsProof(context: TurnContext, source: Source): Proof {
  const { analysis, outer } = context;
  const names = source.read?.sharedRelations ?? [];
  if (names.length === 0 || !isKept(context, source)) return PROVEN;
  const changes = (node: ts.Node): boolean => {
    if (!ts.isPropertyAccessExpression(node) || !names.includes(node.name.text)) return false;
    const kinds = usesOf(analysis, node, true).map(({ kind }) => kind);
    // After `out.push(book.author)`, a change to `out` would count as well.
    return kinds.includes("mutate") && !kinds.includes("store");
  };
  return hasNode(outer.body, changes)
    ? refuted("the loop changes a related row, which the rows of one batch would share")
    : stating("nothing changes a related row or relies on its identity, since the rows of a batch share it");
}
