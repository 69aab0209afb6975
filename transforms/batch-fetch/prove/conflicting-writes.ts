// Whether what the loop writes can make a row that was fetched beforehand stale.
import {
  allOf,
  assuming,
  contains,
  isDiscarded,
  isMemberAccess,
  isPath,
  kindOf,
  listOf,
  mention,
  mentionActor,
  methodCall,
  type Proof,
  PROVEN,
  refuted,
  sameSyntax,
  sameValueSyntax,
  stating,
  walkCode,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import {
  namesSchemaOrLibrary,
  mentionTable,
  queriesBehind,
  type ReachedQuery,
  type Read,
  tablesAreApart,
} from "../../../src/libraries/databases/index.js";
import { mayShareTriggers } from "../../../src/libraries/databases/rules/conflicts.js";
import { indirectWayTo } from "../../../src/libraries/databases/rules/indirect-writes.js";
import { requestOf } from "../../../src/libraries/http/index.js";
import { otherEffects, type TurnContext } from "../context.js";
import { mentionRead } from "../emit/names.js";
import { siteOf } from "../match/site.js";
import type { Source } from "../sources/model.js";
import { confinementOf } from "./confined-writes.js";
import { pauseIn, waitsForOthers } from "./waits.js";

interface Writes {
  readonly proof: Proof;
  /** Code that may write what the read reads, though nothing shows that it does. */
  readonly suspects: readonly ts.Node[];
  /** The loop may write the item's own row, so a key that comes again must be read again. */
  readonly touchesOwnRow: boolean;
}

/** What the loop's writes mean for all the reads of a source. Only a row that it was given can be the loop's own. */
export function writesAgainst(context: TurnContext, source: Source): Writes {
  const each = [source.read, ...(source.otherReads ?? [])].map((read) => writesOf(context, { ...source, read }));
  const touchesOwnRow = each.some((it) => it.touchesOwnRow);
  const isStale = source.isDerived && touchesOwnRow;
  return {
    proof: allOf(
      ...each.map((it) => it.proof),
      isStale ? refuted(`the loop writes what ${mentionRead(context.site)} reads`) : PROVEN,
    ),
    suspects: [...new Set(each.flatMap((it) => it.suspects))],
    touchesOwnRow,
  };
}

function writesOf(context: TurnContext, source: Source): Writes {
  const effects = otherEffects(context);
  const writes = effects
    .flatMap((it) => queriesBehind(context.analysis, it.queries))
    .filter(({ kind }) => kind === "write");
  const unseen = [...effects.flatMap((it) => it.opaque), ...waitsForOthers(context)];
  const { read } = source;
  if (!read) return writesBesidePair(context, [...unseen, ...writes.map((it) => it.node), ...writingRequests(context)]);
  const each = writes.map((query) => judgeWrite(context, source, read, query));
  return {
    proof: allOf(...each.map((it) => it.proof), withoutTriggers(context, source, read, writes)),
    suspects: [...unseen, ...each.flatMap((it) => it.suspects)],
    touchesOwnRow: each.some((it) => it.touchesOwnRow),
  };
}

/** Triggers are declared in migrations or by hand, so no source shows that a write to another table has none. */
function withoutTriggers(context: TurnContext, source: Source, read: Read, writes: readonly ReachedQuery[]): Proof {
  const others = writes.filter(
    ({ query }) =>
      query && query.action !== "read" && tablesAreApart(query, read) && mayShareTriggers(query.table, read.table),
  );
  const tables = listOf(
    others.map(({ node, query }) => (query && mentionTable(query.table)) ?? mentionActor(node)),
    "or",
  );
  return others.length > 0 ? stating(`no trigger on ${tables} changes ${subjectOf(context, source)}`) : PROVEN;
}

function judgeWrite(context: TurnContext, source: Source, read: Read, reached: ReachedQuery): Writes {
  const { node, query } = reached;
  const subject = subjectOf(context, source);
  // A builder's SELECT that calls a function of the database's is opaque, like a call of the project's.
  if (query?.action === "read" && !query.lock && mentionTable(query.table))
    return { proof: PROVEN, suspects: [node], touchesOwnRow: false };
  const way = query && query.action !== "read" ? indirectWayTo(context.analysis, read, query) : undefined;
  if (way) {
    const proof = refuted(
      `${mentionActor(node)} changes ${subject} through ${way}, so rows fetched before the loop could be stale`,
    );
    return { proof, suspects: [], touchesOwnRow: false };
  }
  const mayGoFurther =
    read.otherTables === "any" || (query?.action === "read" ? query.otherTables.length > 0 : query?.cascades);
  const apart = query && tablesAreApart(query, read);
  if (apart) return { proof: apart, suspects: mayGoFurther ? [node] : [], touchesOwnRow: false };
  const confined =
    confinementOf({ context, source, read }, reached) ??
    refuted(`${mentionActor(node)} may write to ${subject}, so rows fetched before the loop could be stale`);
  const noFurther = mayGoFurther ? stating(`${mentionActor(node)} changes no other row of ${subject}`) : PROVEN;
  return { proof: allOf(confined, noFurther), suspects: [], touchesOwnRow: true };
}

/** What a pair reads is out of sight. A call such as `users.update()` beside `users.find()` is reason for caution. */
function writesBesidePair({ analysis, site }: TurnContext, suspects: readonly ts.Node[]): Writes {
  const own = methodCall(site.call);
  const likely = suspects.filter((node) => {
    const other = methodCall(node);
    if (!own || !other || !sameValueSyntax(analysis, own.receiver, other.receiver)) return false;
    // A call whose result is unused is there for its effect, and one that is given more than keys may store it.
    return (
      isDiscarded(analysis, siteOf(other.call).value) ||
      other.call.arguments.some((it) => kindOf(analysis, it) === "object")
    );
  });
  const first = likely.find((node) => node.end <= site.call.pos);
  const proof = first ? refuted(`${mentionActor(first)} runs first, and may change what is read`) : PROVEN;
  return { proof, suspects, touchesOwnRow: suspects.length > 0 };
}

function writingRequests({ analysis, outer, site }: TurnContext): ts.Node[] {
  const found: ts.Node[] = [];
  walkCode(outer.body, (node) => {
    const request = ts.isCallExpression(node) && node !== site.call ? requestOf(analysis, node) : undefined;
    if (request && request.method !== "get") found.push(node);
  });
  return found;
}

function subjectOf({ site }: TurnContext, { read }: Source): string {
  return (read && mentionTable(read.table)) ?? `what ${mentionRead(site)} reads`;
}

/**
 * Adds that the suspects leave the table alone, in one clause with what else they must not change, and that other
 * tasks do while the loop sleeps. These go first: they are false more often than what is assumed of a schema.
 */
export function assumingTableUntouched(
  context: TurnContext,
  source: Source,
  suspects: readonly ts.Node[],
  proof: Proof,
): Proof {
  if (proof.conflict) return proof;
  const pause = pauseIn(context);
  const whileAsleep = pause
    ? stating(`nothing changes ${subjectOf(context, source)} while the loop waits for ${mentionActor(pause)}`)
    : PROVEN;
  if (suspects.length === 0) return allOf(whileAsleep, proof);
  const changes = proof.assumptions.flatMap((it) => (it.kind === "call" && it.subject ? [it.subject] : []));
  const others = proof.assumptions.filter((it) => !(it.kind === "call" && it.subject));
  // Of `match(x).with(…).with(…)` the first call is name enough, and of `order` and `order.lines` the first path.
  const isLaterLink = (node: ts.Node): boolean =>
    ts.isCallExpression(node) && suspects.some((it) => contains(node.expression, it));
  const actors = new Set(suspects.filter((node) => !isLaterLink(node)).map(mentionActor));
  const paths = changes.filter(
    (node) =>
      ts.isExpression(node) &&
      isPath(node) &&
      contains(context.anchor.getSourceFile(), node) &&
      !namesSchemaOrLibrary(context.analysis, node),
  );
  const extendsOther = (path: ts.Node): boolean =>
    isMemberAccess(path) &&
    (paths.some((other) => sameSyntax(path.expression, other)) || extendsOther(path.expression));
  const roots = paths.filter((path) => !extendsOther(path));
  const subjects = listOf([subjectOf(context, source), ...roots.map((path) => mention(path))], "or");
  const text = `${listOf([...actors], "and")} ${actors.size === 1 ? "does" : "do"} not change ${subjects}`;
  return allOf(stating(text), whileAsleep, assuming(...others));
}
