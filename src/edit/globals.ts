// New code that names a global, in a file that gives that name to something of its own: `import { Map } from "immutable"`.
import type { ts } from "../compiler/ts.js";
import { identifiersNamed, scopeDeclaredBy } from "./scopes.js";

const GLOBALS = "Array BigInt Boolean Date Error Intl JSON Map Math Number Object Promise Set String isNaN".split(" ");
const ANY_GLOBAL = new RegExp(`\\b(?:${GLOBALS.join("|")})\\b`, "g");
/** A call, a type with arguments, or a member: `Map(`, `Set<`, `Object.assign`. */
const USE_OF_GLOBAL = new RegExp(`(?<![\\w$#]|(?<!\\.\\.)\\.)(${GLOBALS.join("|")})(?=[(<]|\\.(\\w+))`, "g");

function scopesDeclaring(file: ts.SourceFile, name: string): ts.Node[] {
  return identifiersNamed(file, name).flatMap((identifier) => scopeDeclaredBy(identifier) ?? []);
}

/** Applies `hide` to each such name in the user's own code, which means by it what it did. */
export function hideOwnNames(file: ts.SourceFile, code: string, hide: (name: string) => string): string {
  return code.replace(ANY_GLOBAL, (name) => (scopesDeclaring(file, name).length > 0 ? hide(name) : name));
}

/** Puts `globalThis.` before each global in a template that is shadowed where the template goes. */
export function qualifyGlobals(file: ts.SourceFile, position: number, template: string): string {
  return template.replace(USE_OF_GLOBAL, (_, name: string, member: string | undefined) => {
    const isGlobal = member === undefined || member in Reflect.get(globalThis, name);
    const isShadowed = scopesDeclaring(file, name).some(({ pos, end }) => pos <= position && position <= end);
    return isGlobal && isShadowed ? `globalThis.${name}` : name;
  });
}
