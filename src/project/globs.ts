// Globs as people write them for folders such as `app/(shop)/[id]`, and lists of them with `!` entries.
import picomatch from "picomatch";

type Matcher = (name: string) => boolean;

/** Without the `s` flag, no wildcard matches a name with a line break in it. */
const OPTIONS = { dot: true, nonegate: true, flags: "s" };
/** Not `(a|b)` or `+(a)`. Left to picomatch, `(shop)` would match `shop` and not itself. */
const PLAIN_PARENTHESES = /(?<![?*+@!\\])\(([^()|]*)\)/g;
const PUNCTUATION = /(?<!\\)[()[\]+@!|"]/g;

/** Matches what the glob names and all that lies below it. Brackets are a set of characters, and also themselves. */
export function globMatcher(glob: string): Matcher {
  // macOS may spell the `é` of a name as `e` and an accent, and an editor does not.
  const trimmed = glob.normalize().replace(/\/$/, "");
  if (trimmed === "") return () => false;
  const readings = new Set([trimmed.replace(PLAIN_PARENTHESES, "\\($1\\)"), trimmed.replace(PUNCTUATION, "\\$&")]);
  const matches = picomatch(
    [...readings].flatMap((reading) => [reading, `${reading}/**`]),
    OPTIONS,
  );
  return (given) => {
    const name = given.normalize();
    return name === trimmed || name.startsWith(`${trimmed}/`) || matches(name);
  };
}

/** `!(a|b)` is a pattern of its own, and `!(shop)/a.ts` takes a file back. */
export function isNegated(entry: string): boolean {
  return /^!(?!\([^)]*\|)/.test(entry);
}

/** As in a `.gitignore`, the last entry that matches decides. A file may be given under several spellings. */
export function listMatcher(entries: readonly string[]): (...spellings: string[]) => boolean {
  const rules = entries.map((entry) => {
    const negated = isNegated(entry);
    return { negated, matches: globMatcher(negated ? entry.slice(1) : entry) };
  });
  return (...spellings) => rules.findLast(({ matches }) => spellings.some(matches))?.negated === false;
}
