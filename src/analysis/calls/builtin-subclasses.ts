// The project's own kinds of `Map`, `Set`, `Array` and their like, whose methods may run in place of the language's.
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { originSearch } from "../alias/origin-search.js";
import { behaviours } from "../builtins/table.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { mayLeadTo } from "../symbols/leading-files.js";
import { reachOfFiles } from "../symbols/module-graph.js";
import { ancestorsOf } from "../symbols/overrides.js";
import { lookUp } from "../symbols/project-index.js";
import { declaredName } from "../syntax/nodes.js";
import { kindOf, typeOf } from "../types/kinds.js";

const BUILTINS = ["Array", "Map", "Set", "WeakMap", "WeakSet", "Date", "RegExp"];

function membersReplacing(builtin: string, { members }: ts.ClassLikeDeclaration): ts.ClassElement[] {
  return members.filter(
    (member) =>
      member.name && (ts.isComputedPropertyName(member.name) || behaviours.has(`${builtin}#${declaredName(member)}`)),
  );
}

/** The classes that extend or implement a built-in, directly or not, and replace a method of it. */
const subclassesOf = cachedPerProject((analysis) =>
  memoised((builtin: string): readonly ts.ClassLikeDeclaration[] => {
    const all = new Set([builtin, `Readonly${builtin}`].flatMap((name) => lookUp(analysis, "subclass", name)));
    for (const base of all)
      for (const each of lookUp(analysis, "subclass", declaredName(base) ?? ""))
        if (ancestorsOf(analysis, each).includes(base)) all.add(each);
    return [...all].filter((each) => membersReplacing(builtin, each).length > 0);
  }),
);

const instanceSearch = cached((_, subclass: ts.ClassLikeDeclaration) =>
  originSearch({
    isAt(analysis, node) {
      const made = ts.isExpression(node)
        ? typeOf(analysis, node).getNonNullableType().getSymbol()?.valueDeclaration
        : undefined;
      return !!made && ts.isClassLike(made) && [made, ...ancestorsOf(analysis, made)].includes(subclass);
    },
    reaches: reachOfFiles((analysis, file) => mayLeadTo(analysis, file, subclass)),
  }),
);

function subclassesReaching(analysis: Analysis, value: ts.Node, builtin: string): ts.ClassLikeDeclaration[] {
  return subclassesOf(analysis)(builtin).filter((each) => instanceSearch(analysis, each)(analysis, value));
}

/** The overrides of `Map#get` or the like in each subclass whose instances can reach the receiver. */
export function builtinOverrides(analysis: Analysis, receiver: ts.Expression, id: string): ts.Declaration[] {
  const [builtin = "", name] = id.split("#");
  const overridesIn = ({ members }: ts.ClassLikeDeclaration): ts.ClassElement[] =>
    members.filter((member) => declaredName(member) === name);
  if (!BUILTINS.includes(builtin) || !subclassesOf(analysis)(builtin).some((each) => overridesIn(each).length > 0))
    return [];
  return subclassesReaching(analysis, receiver, builtin).flatMap(overridesIn);
}

const BUILTIN_BY_KIND = new Map([
  ["array", "Array"],
  ["map", "Map"],
  ["set", "Set"],
]);

export const hasOwnCollections = cachedPerProject((analysis) =>
  [...BUILTIN_BY_KIND.values()].some((builtin) => subclassesOf(analysis)(builtin).length > 0),
);

/** The built-in collection of which a value may be the project's own kind. */
export function builtinReplacedIn(analysis: Analysis, value: ts.Node): string | undefined {
  const kind = kindOf(analysis, value);
  const builtins =
    kind === "object" || kind === "untyped" ? [...BUILTIN_BY_KIND.values()] : [BUILTIN_BY_KIND.get(kind) ?? []].flat();
  const made = typeOf(analysis, value).getNonNullableType().getSymbol()?.valueDeclaration;
  const lineage = made && ts.isClassLike(made) ? [made, ...ancestorsOf(analysis, made)] : [];
  return builtins.find((builtin) =>
    kind === "object"
      ? subclassesOf(analysis)(builtin).some((each) => lineage.includes(each))
      : subclassesReaching(analysis, value, builtin).length > 0,
  );
}

/** Whether a collection may be of a subclass with a `[Symbol.iterator]` of its own. */
export function mayHaveOwnIterator(analysis: Analysis, value: ts.Node): boolean {
  const hasIterator = (builtin: string | undefined): boolean =>
    builtin !== undefined &&
    subclassesOf(analysis)(builtin).some(({ members }) =>
      members.some(({ name }) => name && ts.isComputedPropertyName(name)),
    );
  return [...BUILTIN_BY_KIND.values()].some(hasIterator) && hasIterator(builtinReplacedIn(analysis, value));
}
