// The project's subclasses of `Map`, `Set`, `Array` and their like, whose methods may run in place of the language's.
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { backwardSearch } from "../alias/value-flow.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { ancestorsOf } from "../symbols/overrides.js";
import { lookUp } from "../symbols/project-index.js";
import { declaredName } from "../syntax/nodes.js";
import { typeOf } from "../types/kinds.js";

const SUBCLASSED = new Set(["Array", "Map", "Set", "WeakMap", "WeakSet", "Date", "RegExp"]);

const subclassesOf = cachedPerProject((analysis) =>
  memoised((builtin: string) => lookUp(analysis, "subclass", builtin)),
);

const instanceSearch = cached((_, subclass: ts.Node) =>
  backwardSearch((analysis, node) => {
    const made = ts.isExpression(node)
      ? typeOf(analysis, node).getNonNullableType().getSymbol()?.valueDeclaration
      : undefined;
    return (
      !!made &&
      ts.isClassLike(made) &&
      [made, ...ancestorsOf(analysis, made)].includes(subclass as ts.ClassLikeDeclaration)
    );
  }, true),
);

/** The overrides of `Map#get` or the like in each subclass that the receiver's file declares, or whose instances can reach it. */
export function builtinOverrides(analysis: Analysis, receiver: ts.Expression, id: string): ts.Declaration[] {
  const [builtin = "", name] = id.split("#");
  if (name === undefined || !SUBCLASSED.has(builtin)) return [];
  return subclassesOf(analysis)(builtin)
    .flatMap(({ members }) => members.filter((member) => declaredName(member) === name))
    .filter(
      ({ parent }) =>
        parent.getSourceFile() === receiver.getSourceFile() || instanceSearch(analysis, parent)(analysis, receiver),
    );
}
