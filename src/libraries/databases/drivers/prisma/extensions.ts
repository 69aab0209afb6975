// The extensions and middleware that hook into Prisma's queries.
import type { Analysis } from "../../../../analysis/index.js";
import type { ts } from "../../../../compiler/ts.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import type { Query } from "../../query.js";
import { isFullyNamed, keyOf, objectLiteral, optionsNamed } from "../../shared/literals.js";
import { callNamedBy, mentionsOf } from "../../shared/project.js";

const EXTENDING = /\$extends|\$use|defineExtension/;

/** The operations of a model that an extension hooks into. Undefined where a part of it is out of sight. */
function hookedOperations(model: string, extension: ts.Expression | undefined): string[] | undefined {
  if (!isFullyNamed(extension)) return undefined;
  const groups = optionsNamed(extension, "query").flatMap((query) => [
    query,
    ...optionsNamed(query, model.charAt(0).toLowerCase() + model.slice(1), "$allModels"),
  ]);
  // `query: { comment: hideSpam() }` shows no operation, and may hook into any.
  const names = groups.flatMap(
    (group) => objectLiteral(group)?.properties.map(({ name }) => keyOf(name)) ?? [undefined],
  );
  return names.every((name) => name !== undefined) ? names : undefined;
}

/** What stands in the way of calling `many` in place of the query's own method, or else what that assumes. */
export function extensionsOn(
  analysis: Analysis,
  { chain: { start }, table }: Query,
  many: string,
): Obstacle | string[] {
  const calls = mentionsOf(analysis, EXTENDING).flatMap((name) => callNamedBy(name) ?? []);
  const hooked = calls.map((call) => hookedOperations(table.labels[0] ?? "", call.arguments[0]));
  const named = [start.name, many].find((name) => hooked.some((operations) => operations?.includes(name)));
  // A plain client may still be an extended one behind a cast.
  const isExtended = !start.owner.endsWith("Delegate");
  if (named && isExtended) return blockedBy("hook", named);
  const isUnseen = hooked.some((it) => !it || it.includes("$allOperations")) || (isExtended && calls.length === 0);
  return (named || isUnseen) && start.name !== many
    ? [`no Prisma extension or middleware treats \`${many}\` differently from \`${start.name}\``]
    : [];
}
