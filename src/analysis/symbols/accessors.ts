// The code that may run when a property is read or written, whatever its declaration says.
import { ts } from "../../compiler/ts.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { type FunctionNode, isFunction, type MemberAccess, memberName } from "../syntax/nodes.js";
import { isCollectionKind, kindOf, kindOfType, propertyOf, typeOf } from "../types/kinds.js";
import { mayFillProperty, mayHaveType, namesBeside } from "../types/shapes.js";
import { constantValue } from "./bindings.js";
import { isAlteredByDecorator } from "./decorators.js";
import { apiOfDeclaration, isProjectCode } from "./external.js";
import { overridesOf } from "./overrides.js";
import { lookUp } from "./project-index.js";
import { targetsOf } from "./write-targets.js";

export interface Accessors {
  readonly functions: readonly (FunctionNode & ts.AccessorDeclaration)[];
  /** Code that cannot be seen may run too: a library's accessor, or one that a decorator or `defineProperty` made. */
  readonly opaque: boolean;
}

const NONE: Accessors = { functions: [], opaque: false };

function isPlainGetter(analysis: Analysis, accessor: ts.Declaration): boolean {
  return (
    apiOfDeclaration(analysis, accessor)?.package === "lib" ||
    analysis.libraries.some((library) => library.isPlainGetter?.(accessor, analysis))
  );
}

/** `Object.defineProperty(target, key, { get … })`, with each object that the target may be. */
const computedDefinitions = cachedPerProject((analysis) =>
  ["defineProperty", "defineProperties"]
    .flatMap((callee) => lookUp(analysis, "accessor", callee))
    .filter(ts.isCallExpression)
    .flatMap((call) => targetsOf(analysis, call.arguments[0] as ts.Expression).map((target) => ({ call, ...target }))),
);

/** The project's accessors of this name whose object may have the type: behind an interface, a base class or a mere shape. */
function accessorsBehind(analysis: Analysis, type: ts.Type, name: string): ts.Node[] {
  const mayBeTarget = (target: ts.Expression, isNamed: boolean): boolean => {
    const own = typeOf(analysis, target);
    const names = (own.getConstructSignatures()[0]?.getReturnType() ?? own).getProperties().map((each) => each.name);
    return names.length === 0
      ? isNamed
      : mayHaveType(analysis, new Set([...(isNamed ? [name] : []), ...names]), type) &&
          (isNamed || names.includes(name));
  };
  const named = lookUp(analysis, "accessor", name).filter((accessor) =>
    ts.isCallExpression(accessor)
      ? mayBeTarget(accessor.arguments[0] as ts.Expression, true)
      : mayHaveType(analysis, namesBeside(analysis, accessor), type) && mayFillProperty(analysis, accessor, type),
  );
  return [
    ...named,
    ...computedDefinitions(analysis).flatMap(({ call, object, isReached }) =>
      isReached() && mayBeTarget(object, false) ? call : [],
    ),
  ];
}

/** What may run for a property of a value of this type. `object`, if there is one, may show which value that is. */
export function accessorsOf(
  analysis: Analysis,
  type: ts.Type,
  property: ts.Symbol | undefined,
  object?: ts.Node,
): Accessors {
  const declarations = property?.declarations ?? [];
  if (!property || (kindOfType(analysis, type) !== "object" && !declarations.some(ts.isAccessor))) return NONE;
  const value = object && ts.isExpression(object) ? constantValue(analysis, object) : undefined;
  const isExact =
    value !== undefined && ts.isObjectLiteralExpression(value) && declarations.every((each) => each.parent === value);
  const isDefined = (node: ts.Node): boolean => ts.isCallExpression(node);
  const behind = property.name.startsWith("#")
    ? []
    : accessorsBehind(analysis, type, property.name).filter((each) => !isExact || isDefined(each));
  const declared = declarations.filter(ts.isAccessor).filter((accessor) => !isPlainGetter(analysis, accessor));
  const all = [
    ...new Set([...declared, ...declared.flatMap((accessor) => overridesOf(analysis, accessor)), ...behind]),
  ];
  const isSeen = (node: ts.Node): node is FunctionNode & ts.AccessorDeclaration =>
    ts.isAccessor(node) && isFunction(node) && isProjectCode(analysis, node);
  const functions = all.filter(isSeen);
  const isUnseen = (node: ts.Node): boolean => isDefined(node) || (ts.isAccessor(node) && !isSeen(node));
  const isDecorated = [...declarations, ...functions].some((each) => isAlteredByDecorator(analysis, each, object));
  return { functions, opaque: isDecorated || all.some(isUnseen) };
}

/** What may run for `a.b`, or for any property that `a[key]` may be. */
export const accessorsAt = cached(
  (analysis, access: MemberAccess): Accessors => {
    const object = access.expression;
    const type = typeOf(analysis, object).getNonNullableType();
    const isAnyKey = memberName(access) === undefined && !isCollectionKind(kindOf(analysis, object));
    const all = (isAnyKey ? type.getProperties() : [propertyOf(analysis, access)]).map((each) =>
      accessorsOf(analysis, type, each, object),
    );
    return { functions: all.flatMap(({ functions }) => functions), opaque: all.some(({ opaque }) => opaque) };
  },
  () => ({ functions: [], opaque: true }),
);
