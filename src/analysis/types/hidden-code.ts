// Objects that run code of their own when they are used, behind a type that does not show it: a getter behind a
// `Record` or a `T`, a `toJSON` behind an interface, a hand-made `ReadonlySet`.
import { ts } from "../../compiler/ts.js";
import { behaviourOf, constructionOf } from "../calls/callees.js";
import { type Analysis, CONVERTERS, DEEP, ELEMENTS, type ObjectAccess } from "../model.js";
import { apiOf } from "../symbols/external.js";
import { extendedBy } from "../syntax/file-index.js";
import { declaredName, isNullishLiteral } from "../syntax/nodes.js";
import { isCollectionKind, kindOfType, typeOf, typesWithin } from "./kinds.js";
import { hasOrigin, type Origin, type Path, type Verdict } from "./origins.js";

function runsUnasked(member: ts.ClassElement | ts.ObjectLiteralElementLike): boolean {
  const isSymbolMethod = ts.isMethodDeclaration(member) && declaredName(member) === undefined;
  return ts.isAccessor(member) || isSymbolMethod || CONVERTERS.includes(declaredName(member) ?? "");
}

/** What these give has properties that no declaration describes. */
function definesProperties(analysis: Analysis, call: ts.CallExpression): boolean {
  const api = apiOf(analysis, call);
  if (api?.package !== "lib") return false;
  const isBare = call.arguments.length === 1 && call.arguments.every(isNullishLiteral);
  return /^(?:definePropert(?:y|ies)|revocable)$/.test(api.name) || (api.name === "create" && !isBare);
}

function hasOwnCode(analysis: Analysis, made: ts.ObjectLiteralExpression | ts.NewExpression): boolean {
  if (ts.isObjectLiteralExpression(made)) return made.properties.some(runsUnasked);
  const { classes } = constructionOf(analysis, made.expression);
  const last = classes.at(-1);
  if (!last) return false;
  return extendedBy(last) !== undefined || classes.some(({ members }) => members.some(runsUnasked));
}

/** Whether the project shows that an access may run code which its effects leave out. */
export function mayRunHiddenCode(analysis: Analysis, { subject, key, node: use }: ObjectAccess): boolean {
  if (!ts.isExpression(subject)) return false;
  const declared = typeOf(analysis, subject).getNonNullableType();
  // The accessors behind a declared property are found by its name.
  const isDeclared = declared.getProperty(key) !== undefined;
  const isCollection = key !== DEEP && isCollectionKind(kindOfType(analysis, declared));
  // A generic helper knows less of its argument than the caller does.
  const isInCallee = ts.isCallExpression(use) && !behaviourOf(analysis, use);
  const isShown = (made: ts.Node): boolean =>
    !isInCallee && typesWithin(analysis, declared).types.some((type) => type.symbol === typeOf(analysis, made).symbol);
  const judge = (node: Origin, path: Path): Verdict => {
    if (ts.isCallExpression(node) && path.length < 2 && definesProperties(analysis, node)) return true;
    if (path.length > 0 || isDeclared || (!ts.isObjectLiteralExpression(node) && !ts.isNewExpression(node)))
      return undefined;
    const isImitation = isCollection && !(ts.isNewExpression(node) && apiOf(analysis, node));
    return isImitation || (hasOwnCode(analysis, node) && !isShown(node)) || undefined;
  };
  const paths = key === DEEP ? [[], [ELEMENTS], [ELEMENTS, ELEMENTS]] : [[]];
  return paths.some((path) => hasOrigin(analysis, subject, path, judge));
}
