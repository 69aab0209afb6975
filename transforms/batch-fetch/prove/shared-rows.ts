// Where a batch gives one object to several turns, which each had their own.
import {
  hasNode,
  isOnlyRead,
  kindOf,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  sameSyntax,
  stating,
  unwrap,
  usesOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import type { BatchContext, TurnContext } from "../context.js";
import { isAwaited } from "../match/site.js";
import type { Source } from "../sources/model.js";

/** The items of one Set, or the keys of one Map or object, are all different. */
export function mayRepeatKeys(
  { analysis, loops, outer }: BatchContext,
  { keys: [key, ...others], identify, isLoose }: Source,
): boolean {
  const isItem = key && !key.path && outer.item !== undefined && sameSyntax(unwrap(key.node), outer.item.name);
  const isDistinct = outer.kind === "forIn" || (outer.source !== undefined && kindOf(analysis, outer.source) === "set");
  return !(isItem && isDistinct && loops.length === 1 && others.length === 0 && !identify && !isLoose);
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
