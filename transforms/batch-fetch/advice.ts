// Decides whether a call with no batch form is a read worth reporting, and says what to add.
import {
  type Analysis,
  apiOf,
  type CallSite,
  callSiteOf,
  contains,
  declarationOf,
  effectsOf,
  freeReferences,
  functionOf,
  guardsBetween,
  isOverList,
  kindOfType,
  receiverAt,
  targetOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf, plural } from "../../src/edit/index.js";
import { readOf } from "../../src/libraries/databases/index.js";
import { type BatchContext, varies } from "./context.js";
import { batchNameOf, isNamedAsLookup, showEntry } from "./emit/names.js";
import { argumentTypeOf, resultTypeOf, returnTypeOf, signatureOf } from "./match/site.js";
import { keyArgumentOf } from "./sources/pair.js";
import { keyParameterOf, keyPropertyOf } from "./sources/sibling-types.js";
import { siblingNamed } from "./sources/siblings.js";

const keyLike = /(?:id|key|email|slug|name|sku|token|code|handle|symbol|pk)$/i;
const MAX_DEPTH = 2;
const MAX_TYPE_LENGTH = 40;

/** A call of the project's own that writes nothing, and is a lookup by its name and key or by what its source shows. */
export function isOwnRead(context: BatchContext): boolean {
  const { analysis, site, outer } = context;
  const givesResult =
    kindOfType(analysis, returnTypeOf(analysis, site)) === "promise" &&
    !(resultTypeOf(analysis, site).flags & ts.TypeFlags.Void);
  if (!givesResult || apiOf(analysis, site.isPointFree ? site.callee : site.call)) return false;
  const callee = functionOf(analysis, site.callee);
  const isChunkOrCallback = (arg: ts.Expression): boolean =>
    /^(array|function)$/.test(kindOfType(analysis, argumentTypeOf(analysis, site, arg))) && varies(context, arg);
  if (site.args.some(isChunkOrCallback) || (callee && contains(callee, site.call))) return false;
  const isRead = isLookupByName(context) || (isOverList(outer) && alwaysQueries(analysis, site, MAX_DEPTH));
  return isRead && effectsOf(analysis, site.call).queries.every((query) => query.kind === "read");
}

/** `getUser(post.authorId)`, or `getUser({ id })`. */
function isLookupByName(context: BatchContext): boolean {
  if (!isNamedAsLookup(nameOf(context.site.callee) ?? "")) return false;
  const key = keyArgumentOf(context);
  const fields = context.site.args.filter(ts.isObjectLiteralExpression).flatMap((object) => [...object.properties]);
  const names = key
    ? [keyParameterOf(context, key)?.name, nameOf(key)]
    : fields.filter((it) => varies(context, it)).map((it) => it.name?.getText());
  return names.some((name) => name && keyLike.test(name));
}

/** A query in a branch, or deep in the callee, is as likely to be a cache miss or a rare case. */
function alwaysQueries(analysis: Analysis, { call, callee: name, args }: CallSite, depth: number): boolean {
  if (readOf(analysis, call)) return true;
  // Inside an access check, an overridden `findByPk(id)` queries in each of its branches.
  const isLookup = isNamedAsLookup(nameOf(name) ?? "") && args.some((argument) => keyLike.test(nameOf(argument) ?? ""));
  if (isLookup && depth === MAX_DEPTH - 1) return true;
  const callee = depth > 0 ? functionOf(analysis, name) : undefined;
  if (!callee) return false;
  const isOwn = (it: ts.Identifier): boolean => contains(callee, declarationOf(analysis, it) ?? it.getSourceFile());
  return effectsOf(analysis, callee.body).queries.some(({ node }) => {
    const isInBranch = guardsBetween(analysis, node, callee.body).some((guard) => contains(guard.node, node));
    const takesInput = freeReferences(analysis, node).some(isOwn) || args.length === 0;
    return (
      !isInBranch && takesInput && ts.isCallExpression(node) && alwaysQueries(analysis, callSiteOf(node), depth - 1)
    );
  });
}

/** The signature to add, and the configuration entry that would have the loop rewritten to use it. */
export function pairAdvice(context: BatchContext): string {
  const { analysis, site } = context;
  const single = nameOf(site.callee) ?? "read";
  const key = keyArgumentOf(context);
  if (!key)
    return `Give \`${single}()\` a form that takes all the items and queries once, and call that before the loop.`;

  const result = resultTypeOf(analysis, site).getNonNullableType();
  const grouped = kindOfType(analysis, result) === "array";
  const row = (grouped && result.getNumberIndexType()) || result;
  const property = keyPropertyOf(context, key, row, undefined, grouped);
  const keyType = analysis.checker.baseOfLiteral(argumentTypeOf(analysis, site, key).getNonNullableType());
  const returned = property ? showArray(analysis, row) : `Map<${show(analysis, keyType)}, ${show(analysis, result)}>`;
  const wanted = batchNameOf(single);
  const batch = siblingNamed(context, wanted) ? `${single}Batch` : wanted;
  const owner = receiverAt(site) && targetOf(analysis, site.callee)?.parent;
  const type = owner && (ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner)) ? owner.name?.text : undefined;
  return [
    "Add its batch form beside it, doing for many keys all that it does for one:",
    `  ${batch}(${showParameters(context, key, keyType)}): Promise<${returned}>`,
    "Then name the two in the configuration, and run again:",
    showEntry({ type, single, batch, key: property ?? "id" }),
  ].join("\n");
}

function showParameters(context: BatchContext, key: ts.Expression, keyType: ts.Type): string {
  const { analysis, site } = context;
  const parameters = signatureOf(analysis, site)?.parameters.slice(0, site.args.length) ?? [];
  const shown = parameters.map((it) =>
    it === keyParameterOf(context, key)
      ? `${plural(it.name)}: ${showArray(analysis, keyType)}`
      : `${it.name.replace(/^__\d+$/, "options")}: ${show(analysis, analysis.checker.typeOfSymbol(it))}`,
  );
  return shown.join(", ");
}

function show({ checker }: Analysis, type: ts.Type): string {
  const text = checker.typeToString(type);
  return text.length > MAX_TYPE_LENGTH ? "…" : text;
}

function showArray(analysis: Analysis, element: ts.Type): string {
  const text = show(analysis, element);
  return /[|&]/.test(text) ? `(${text})[]` : `${text}[]`;
}
