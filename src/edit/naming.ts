// Makes names out of the words in the user's code.
import { isMemberAccess, memberName, unwrap } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";

/** `userIDs` has the words `user` and `IDs`. */
export function wordsOf(text: string): string[] {
  return text.match(/\p{Lu}{2,}s(?!\p{Ll})|\p{Lu}+(?!\p{Ll})\d*|\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+\d*|\d+/gu) ?? [];
}

/** `camelCase("API_KEY", "by", "id")` is `apiKeyById`. */
export function camelCase(...parts: readonly string[]): string {
  const words = parts.flatMap(wordsOf).map((word) => word.toLowerCase());
  return words.map((word, i) => (i === 0 ? word : word.charAt(0).toUpperCase() + word.slice(1))).join("");
}

const IRREGULAR = new Map([
  ["person", "people"],
  ["child", "children"],
  ["index", "indices"],
  ["vertex", "vertices"],
  ["leaf", "leaves"],
  ["shelf", "shelves"],
  ["analysis", "analyses"],
]);
const UNCOUNTABLE = /^(?:data|metadata|media|info|news|series|species|staff)$/;

function inflect(name: string, change: (word: string) => string): string {
  const words = wordsOf(name);
  const last = words.pop()?.toLowerCase() ?? "";
  return camelCase(...words, UNCOUNTABLE.test(last) ? last : change(last));
}

/** `orderEntries` gives `orderEntry`. A name that is no plural only changes to camel case. */
export function singular(name: string): string {
  return inflect(name, (word) => {
    const irregular = [...IRREGULAR].find(([, many]) => many === word);
    if (irregular) return irregular[0];
    if (/^(?:cach|nich|movi|cooki|ti|sku|menu|cpu)e?s$/.test(word)) return word.slice(0, -1);
    if (/(?:ss|sh|ch|x|tus|bus|nus|pus|alias)es$/.test(word)) return word.slice(0, -2);
    if (/(?:ss|us|sis|alias|^.)$/.test(word)) return word;
    return word.replace(/ies$/, "y").replace(/s$/, "");
  });
}

export function plural(name: string): string {
  return inflect(singular(name), (word) => {
    if (/[^aeiou]y$/.test(word)) return `${word.slice(0, -1)}ies`;
    return IRREGULAR.get(word) ?? (/(?:s|sh|ch|x)$/.test(word) ? `${word}es` : `${word}s`);
  });
}

/** As `camelCase`, but says no word twice in a row: `joinWords("fileName", "name")` is `fileName`. */
export function joinWords(...parts: readonly string[]): string {
  const words = parts.flatMap(wordsOf);
  return camelCase(...words.filter((word, i) => singular(word) !== singular(words[i + 1] ?? "")));
}

/** Whether a key only repeats what the items are called, as `author` does of `authors`. */
export function repeatsItem(items: string, key: string): boolean {
  return singular(wordsOf(items).at(-1) ?? "") === singular(key) || singular(items) === singular(key);
}

/** `indexName("students", "id")` is `studentById`, and `indexName("authors", "author")` is `authorLookup`. */
export function indexName(items: string, key: string): string {
  return repeatsItem(items, key) ? camelCase(singular(items), "lookup") : camelCase(singular(items), "by", key);
}

/** The last name in an expression: `students` for `this.students`, `getUser` for `await api.getUser(id)`. */
export function nameOf(expression: ts.Expression): string | undefined {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return node.text;
  if (isMemberAccess(node)) return memberName(node)?.replace("#", "") ?? nameOf(node.expression);
  return ts.isCallOrNewExpression(node) || ts.isAwaitExpression(node) ? nameOf(node.expression) : undefined;
}
