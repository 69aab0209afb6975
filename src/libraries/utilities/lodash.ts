// What the common functions of lodash and es-toolkit do. One that is missing here is opaque, which is safe.
import { type Analysis, type Behaviour, Cost, type Invocation, kindOf, type Treatment } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import { COMPARES_DEEPLY } from "./deep-equal.js";
import type { Export } from "./exports.js";

const { trivial, lookup, scan } = Cost;

const plain: readonly (readonly [string, Behaviour])[] = [
  ["isEqual isMatch", COMPARES_DEEPLY],
  [
    "isNil isNull isUndefined isArray isFunction isObject isObjectLike isInteger isFinite",
    { args: ["compares"], returns: "primitive", cost: trivial },
  ],
  ["isString isNumber isBoolean isDate isPlainObject isEmpty", { args: ["reads"], returns: "primitive", cost: lookup }],
  ["has", { args: ["readsDeep"], returns: "primitive", cost: lookup }],
  ["get", { args: ["readsDeep"], returns: "unknown", cost: lookup }],
  ["head first last", { args: ["reads"], returns: "element", cost: trivial }],
  ["size includes indexOf sum mean", { args: ["reads", "compares"], returns: "primitive", cost: scan }],
  ["min max", { args: ["readsDeep"], returns: "element", cost: scan }],
  [
    "camelCase kebabCase snakeCase startCase capitalize deburr escape escapeRegExp truncate",
    { args: ["readsDeep"], returns: "primitive", cost: scan },
  ],
  ["keys values uniq compact difference intersection union xor", { args: ["reads"], returns: "fresh", cost: scan }],
  ["without take drop", { args: ["reads", "compares"], returns: "fresh", cost: scan }],
  ["pick omit flatten chunk", { args: ["readsDeep"], returns: "unknown", cost: scan }],
  ["pull reverse", { args: ["mutates", "compares"], returns: "self", cost: scan }],
  ["pullAll", { args: ["mutates", "reads"], returns: "self", cost: scan }],
  ["cloneDeep", { args: ["readsDeep"], returns: "deepFresh", cost: scan }],
];

/** These take a collection and iteratees: functions, or shorthands such as `"id"` and `{ active: true }`. */
const visiting: readonly (readonly [string, Behaviour["returns"]])[] = [
  ["some every findIndex sumBy meanBy", "primitive"],
  ["find findLast minBy maxBy", "element"],
  ["remove filter reject sortBy orderBy uniqBy keyBy countBy", "fresh"],
  ["forEach each forOwn", "self"],
  ["map flatMap mapValues pickBy omitBy groupBy partition", "unknown"],
];

function byName<T>(rows: readonly (readonly [string, T])[]): ReadonlyMap<string, T> {
  return new Map(rows.flatMap(([names, value]) => names.split(" ").map((name) => [name, value] as const)));
}

const [plainByName, visitingByName] = [byName(plain), byName(visiting)];

/** None for a list that may hold functions, which lodash would call. */
function iterateeTreatment(analysis: Analysis, argument: ts.Expression): Treatment | undefined {
  const isData = (node: ts.Expression): boolean => ["string", "number", "object"].includes(kindOf(analysis, node));
  if (kindOf(analysis, argument) === "function") return "calls";
  return (ts.isArrayLiteralExpression(argument) ? argument.elements : [argument]).every(isData)
    ? "readsDeep"
    : undefined;
}

/** With one argument, these are not the curried forms of `es-toolkit/fp`. Unlike lodash's, they may throw for null. */
const TOOLKIT_UNARY = new Set(
  "uniq compact head last sum mean camelCase kebabCase snakeCase startCase capitalize deburr escape escapeRegExp isNil".split(
    " ",
  ),
);

/** Those of its functions that do what lodash's do, in `es-toolkit/compat` as well. */
export function toolkitBehaviour(called: Export, call: Invocation, analysis: Analysis): Behaviour | undefined {
  const [value, callback, ...others] = call.arguments ?? [];
  if (called.package !== "es-toolkit" || called.owner !== undefined || !value || others.length > 0) return undefined;
  const name = called.name.replace(/^compat\./, "");
  const unary = !callback && TOOLKIT_UNARY.has(name) ? plainByName.get(name) : undefined;
  if (!callback) return unary && { ...unary, throws: "byAccident" };
  const isVisit = visitingByName.has(name) && name !== "remove" && kindOf(analysis, callback) === "function";
  return isVisit ? behaviourNamed(name, call, analysis) : undefined;
}

export function lodashBehaviour(called: Export, call: Invocation, analysis: Analysis): Behaviour | undefined {
  // The wrappers and `lodash/fp` have the same names, and other arguments.
  if (!/^lodash(?:-es)?$/.test(called.package) || (called.owner ?? "LoDashStatic") !== "LoDashStatic") return undefined;
  return behaviourNamed(called.name, call, analysis);
}

function behaviourNamed(name: string, call: Invocation, analysis: Analysis): Behaviour | undefined {
  const returns = visitingByName.get(name);
  if (!returns) return plainByName.get(name);
  const iteratees = (call.arguments ?? []).slice(1).map((argument) => iterateeTreatment(analysis, argument));
  if (!iteratees.every((treatment) => treatment !== undefined)) return undefined;
  const looksInside = iteratees.includes("readsDeep");
  if (name === "remove") return looksInside ? undefined : { args: ["mutates", "calls"], returns, cost: scan };
  return { args: [looksInside ? "readsDeep" : "reads", ...iteratees], returns, cost: scan };
}
