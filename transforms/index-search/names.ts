// Names an index, and the item in the code that fills it.
import {
  type Analysis,
  builtinOf,
  copiedSource,
  freeReferences,
  isMemberAccess,
  isShortCircuit,
  memberName,
  methodCall,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, indexName, nameOf, plural, singular, wordsOf } from "../../src/edit/index.js";
import { joinWords, repeatsItem } from "../../src/edit/naming.js";
import { type ItemKey, itemMentions, keyPath } from "./item-key.js";
import { predicateOf } from "./predicate.js";
import type { Search } from "./search.js";

const MAX_NAME_LENGTH = 24;
/** The code that fills an index names its item three times on one line. */
const MAX_ITEM_LENGTH = 12;

function pickedName(item: string, properties: string): string {
  return properties.startsWith(item) ? properties : camelCase(item, properties);
}

/** `payoutsToNotify` and `eventsWithGroup` hold payouts and events. */
function withoutClause(name: string): string {
  return name.replace(/(?<=[a-z]s)(?:To|With|Without|For|From|In|Of|That)[A-Z].*/, "");
}

/** A plural for what a list holds: `userIds` for `users.map((user) => user.id)`. */
function listName(analysis: Analysis, list: ts.Expression): string {
  const node = unwrap(copiedSource(analysis, list) ?? list);
  if (isShortCircuit(node)) return listName(analysis, node.left);
  const method = methodCall(node);
  const id = method && builtinOf(analysis, method.call)?.id;
  if (!method || !id)
    return withoutClause(nameOf(node) ?? "items").replace(
      /^(?:get|list|load)(?=[A-Z])|(?<=.)(?:List|Array|_LIST|_ARRAY)$/g,
      "",
    );
  const [first = node] = method.call.arguments;
  if (id.startsWith("Object.")) return camelCase(singular(nameOf(first) ?? ""), method.name);
  const source = listName(analysis, id.includes("#") ? method.receiver : first);
  if (id === "Map#values") return camelCase(singular(source), "values");
  if (id === "String#split") return camelCase(source, "parts");
  const picked = /[mM]ap$/.test(id) ? predicateOf(method.call)?.test : undefined;
  return picked && ts.isPropertyAccessExpression(picked)
    ? pickedName(singular(source), plural(picked.name.text))
    : source;
}

/** `email` for `user.email.toLowerCase()`, and `ownerId` for `pet.owner.id`. */
export function keyName(analysis: Analysis, key: ItemKey): string {
  const [[mention, property] = []] = itemMentions(analysis, key);
  const words = [property ?? ""];
  for (let node: ts.Node | undefined = mention; node && isMemberAccess(node.parent); node = node.parent) {
    const isCalled = ts.isCallExpression(node.parent.parent) && node.parent.parent.expression === node.parent;
    const name = memberName(node.parent);
    if (!isCalled || name?.startsWith("get")) words.push(name?.replace(/^get(?=[A-Z])/, "") ?? "");
  }
  return camelCase(...((key.projection && keyPath(analysis, key)) ?? words).slice(-2)) || "key";
}

/** `propertySignatureTransformations` is too long to add to. */
function shortened(name: string, limit = MAX_NAME_LENGTH): string {
  const words = wordsOf(name);
  return name.length > limit && words.length > 1 ? shortened(camelCase(...words.slice(1)), limit) : name;
}

function namesAfter(analysis: Analysis, items: string, { list, key, answer }: Search): string[] {
  const item = singular(items);
  // `seasonByNumber`, not `seasonBySeasonNumber`. But the `userId` of a `folderUser` is not its `id`.
  const noun = wordsOf(item).at(-1)?.toLowerCase() ?? "";
  const words = key ? wordsOf(keyName(analysis, key)) : ["value"];
  const by = camelCase(
    ...(words.length > 1 && words[0] === noun && !/^id$/i.test(words[1] ?? "") ? words.slice(1) : words),
  );
  const hasOwnKey = key !== undefined && !repeatsItem(items, by);
  if (answer === "group") return [repeatsItem(items, by) ? camelCase(item, "groups") : camelCase(items, "by", by)];
  if (answer.endsWith("Position")) return [camelCase(item, hasOwnKey ? `position by ${by}` : "positions")];
  if (answer !== "presence") return [indexName(items, by)];
  if (hasOwnKey) return [joinWords(item, plural(by)), joinWords(item, by, "set")];
  const set = camelCase(item, "set");
  return ts.isCallExpression(unwrap(list)) && /^[a-z]+[A-Z].*s$/.test(items) ? [items, set] : [set];
}

/** Where `event.seasons` has taken a name, `saved.seasons` gets one with `saved` in it. */
export function indexNames(analysis: Analysis, search: Search): string[] {
  const items = shortened(listName(analysis, search.list));
  const list = unwrap(search.list);
  const owner = isMemberAccess(list) ? nameOf(list.expression) : undefined;
  const whole = ts.isIdentifier(list) && withoutClause(list.text) !== list.text ? [list.text] : [];
  return [items, ...whole, ...(owner ? [joinWords(owner, items)] : []), camelCase("current", items)].flatMap((name) =>
    namesAfter(analysis, name, search),
  );
}

export function itemNames(analysis: Analysis, { list }: Search): string[] {
  const item = singular(listName(analysis, list));
  return [item, camelCase("new", item), "item"];
}

/**
 * The predicate's own name for the item, unless the code that fills the index means something else by it.
 * One letter does for a callback, but not for a loop of several lines.
 */
export function itemName(analysis: Analysis, editor: Editor, search: Search, index: string, inLoop: boolean): string {
  const { list, key } = search;
  const mentions = key && itemMentions(analysis, key);
  const outer = [list, ...(key ? [key.expression] : [])].flatMap((code) => freeReferences(analysis, code));
  const used = [index, ...outer.filter((name) => !mentions?.has(name)).map((name) => name.text)];
  // A second `for (const order of orders)` would read as the loop that it replaces.
  const own = key && !search.join && ts.isIdentifier(key.item.name) ? key.item.name.text : undefined;
  if (own !== undefined && !used.includes(own) && !(inLoop && own.length === 1)) return own;
  return editor.freshName([shortened(singular(listName(analysis, list)), MAX_ITEM_LENGTH), "item", "element"], list);
}
