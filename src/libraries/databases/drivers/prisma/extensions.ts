// The extensions and middleware that hook into Prisma's queries.
import { type Analysis, apiOf, constantValue, declaredName, methodCall, typeOf } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import type { Query } from "../../query.js";
import type { Table } from "../../schema.js";
import { lineageOf } from "../../shared/classes.js";
import { isFullyNamed, objectLiteral, optionsNamed, propertyOf } from "../../shared/literals.js";
import { callNamedBy, mentionsOf } from "../../shared/project.js";
import { hasMember } from "../../shared/types.js";
import { makersOf } from "../../shared/value-sources.js";

const EXTENDING = /\$extends|defineExtension/;
const MIDDLEWARE = /\$use/;
/** The first sends every read to a replica, and the second hooks into no query. */
const EVEN_HANDED = new Set(["@prisma/extension-read-replicas", "prisma-extension-kysely"]);

function argumentsOfCalls(analysis: Analysis, names: RegExp): ts.Expression[] {
  return mentionsOf(analysis, names).flatMap((name) => callNamedBy(name)?.arguments.slice(0, 1) ?? []);
}

/** The extensions of a client, from the places where it is made. Undefined where one of those is out of sight. */
function extensionsOf(analysis: Analysis, client: ts.Expression | undefined, depth = 0): ts.Expression[] | undefined {
  const each = (client &&
    depth < 8 &&
    makersOf(analysis, client)?.map((maker): ts.Expression[] | undefined => {
      // The constructor of a subclass may return an extended client.
      if (ts.isNewExpression(maker)) return lineageOf(analysis, typeOf(analysis, maker)).length > 0 ? undefined : [];
      const method = methodCall(maker);
      if (method?.name !== "$extends" && method?.name !== "$transaction") return undefined;
      const base = extensionsOf(analysis, method.receiver, depth + 1);
      return base && method.name === "$extends" ? [...base, ...method.call.arguments] : base;
    })) || [undefined];
  return each.every((list) => list !== undefined) ? each.flat() : undefined;
}

/** The members with which an extension hooks into a model's operations. Undefined where a part of it is out of sight. */
function hooksIn(
  analysis: Analysis,
  given: ts.Expression,
  { labels: [model = ""] }: Table,
): ts.ObjectLiteralElementLike[] | undefined {
  const value = constantValue(analysis, given);
  if (ts.isCallExpression(value) && EVEN_HANDED.has(apiOf(analysis, value)?.package ?? "")) return [];
  const defined = methodCall(value);
  const extension = defined?.name === "defineExtension" ? defined.call.arguments[0] : value;
  if (!isFullyNamed(extension)) return undefined;
  const groups = optionsNamed(extension, "query").flatMap((query) => [
    query,
    ...optionsNamed(query, model.charAt(0).toLowerCase() + model.slice(1), "$allModels"),
  ]);
  // `query: { comment: hideSpam() }` shows no operation, and may hook into any.
  const members = groups.flatMap((group) => objectLiteral(group)?.properties ?? [undefined]);
  return members.every((member) => member && declaredName(member)) ? members.flatMap((it) => it ?? []) : undefined;
}

/** The project's functions that extensions run for an operation. */
export function handlersOn(
  analysis: Analysis,
  client: ts.Expression | undefined,
  table: Table,
  name: string,
): ts.Node[] {
  return (extensionsOf(analysis, client) ?? argumentsOfCalls(analysis, EXTENDING))
    .flatMap((extension) => hooksIn(analysis, extension, table) ?? [])
    .filter((member) => [name, "$allOperations"].includes(declaredName(member) ?? ""))
    .map((member) => propertyOf(member)?.value ?? member);
}

/** What stands in the way of calling `many` in place of the query's own method, or else what that assumes. */
export function extensionsOn(
  analysis: Analysis,
  { chain: { start }, client, table }: Query,
  many: string,
): Obstacle | string[] {
  const own = extensionsOf(analysis, client.node);
  const extensions = own ?? argumentsOfCalls(analysis, EXTENDING);
  const hooked = extensions.map((extension) => hooksIn(analysis, extension, table)?.map(declaredName));
  const named = [start.name, many].find((name) => hooked.some((operations) => operations?.includes(name)));
  // A plain client may still be an extended one behind a cast.
  const isExtended = !start.owner.endsWith("Delegate");
  if (named && (own || isExtended)) return blockedBy("hook", named);
  // Prisma 6.14 dropped `$use`. A transaction's client has neither that nor `$connect`.
  const mayUse =
    hasMember(analysis, client.node, "$use") || !hasMember(analysis, client.node, "$connect") || isExtended;
  const isUnseen =
    hooked.some((it) => !it || it.includes("$allOperations")) ||
    (!own && isExtended && extensions.length === 0) ||
    (mayUse && argumentsOfCalls(analysis, MIDDLEWARE).length > 0);
  return (named || isUnseen) && start.name !== many
    ? [`no Prisma extension or middleware treats \`${many}\` differently from \`${start.name}\``]
    : [];
}
