// Whether what the loop writes can make a row that was fetched beforehand stale.
import {
  allOf,
  assuming,
  builtinOf,
  constantValue,
  contains,
  effectsOf,
  elementTypeOf,
  isPath,
  kindOfType,
  listOf,
  mention,
  mentionActor,
  methodCall,
  type Proof,
  PROVEN,
  refuted,
  sameValueSyntax,
  stating,
  typeOf,
  walkCode,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import {
  mentionTable,
  queriesBehind,
  type ReachedQuery,
  type Read,
  tablesAreApart,
} from "../../../src/libraries/databases/index.js";
import { requestOf } from "../../../src/libraries/http/index.js";
import { type BatchContext, otherEffects } from "../context.js";
import { mentionRead } from "../emit/names.js";
import type { Source } from "../sources/model.js";
import { confinementOf } from "./confined-writes.js";

interface Writes {
  readonly proof: Proof;
  /** Code that may write what the read reads, though nothing shows that it does. */
  readonly suspects: readonly ts.Node[];
  /** The loop may write the item's own row, so a key that comes again must be read again. */
  readonly touchesOwnRow: boolean;
}

const writingVerbs = /^(update|save|set|put|patch|post|delete|remove|create|insert|upsert|add)(?![a-z])/;

export function writesOf(context: BatchContext, source: Source): Writes {
  const effects = otherEffects(context);
  const writes = effects
    .flatMap((it) => queriesBehind(context.analysis, it.queries))
    .filter(({ kind }) => kind === "write");
  const unseen = [...effects.flatMap((it) => it.opaque), ...waitsForOthers(context)];
  const { read } = source;
  if (!read) return writesBesidePair(context, [...unseen, ...writes.map((it) => it.node), ...writingRequests(context)]);
  const each = writes.map((query) => judgeWrite(context, source, read, query));
  return {
    proof: allOf(...each.map((it) => it.proof)),
    suspects: [...unseen, ...each.flatMap((it) => it.suspects)],
    touchesOwnRow: each.some((it) => it.touchesOwnRow),
  };
}

/** Where the loop lets other code take its turn on purpose: a `yield`, or `await job.done`. */
function waitsForOthers({ analysis, outer, anchor }: BatchContext): ts.Node[] {
  const isStartedElsewhere = (promise: ts.Expression): boolean => {
    const value = constantValue(analysis, promise);
    const builtin = ts.isCallExpression(value) ? builtinOf(analysis, value) : undefined;
    if (ts.isCallExpression(value) && /^Promise\.(all|allSettled|any|race)$/.test(builtin?.id ?? "")) {
      return value.arguments.some(isStartedElsewhere);
    }
    if (ts.isArrayLiteralExpression(value) && value.elements.length > 0) return value.elements.some(isStartedElsewhere);
    const isKept = isPath(value) || !contains(anchor, value) || builtin?.behaviour.returns === "element";
    const type = typeOf(analysis, promise);
    return isKept && kindOfType(analysis, elementTypeOf(analysis, type) ?? type) === "promise";
  };
  return effectsOf(analysis, outer.body).suspends.filter(
    (wait) => ts.isYieldExpression(wait) || (ts.isAwaitExpression(wait) && isStartedElsewhere(wait.expression)),
  );
}

function judgeWrite(context: BatchContext, source: Source, read: Read, reached: ReachedQuery): Writes {
  const { node, query } = reached;
  const subject = subjectOf(context, source);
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
function writesBesidePair({ analysis, site }: BatchContext, suspects: readonly ts.Node[]): Writes {
  const own = methodCall(site.call);
  const likely = suspects.filter((node) => {
    const other = methodCall(node);
    return own && other && writingVerbs.test(other.name) && sameValueSyntax(analysis, own.receiver, other.receiver);
  });
  const first = likely.find((node) => node.end <= site.call.pos);
  const proof = first ? refuted(`${mentionActor(first)} runs first, and may change what is read`) : PROVEN;
  return { proof, suspects, touchesOwnRow: suspects.length > 0 };
}

function writingRequests({ analysis, outer, site }: BatchContext): ts.Node[] {
  const found: ts.Node[] = [];
  walkCode(outer.body, (node) => {
    const request = ts.isCallExpression(node) && node !== site.call ? requestOf(analysis, node) : undefined;
    if (request && request.method !== "get") found.push(node);
  });
  return found;
}

function subjectOf({ site }: BatchContext, { read }: Source): string {
  return (read && mentionTable(read.table)) ?? `what ${mentionRead(site)} reads`;
}

/** Adds that the suspects leave the table alone, in one clause with what else they must not change. */
export function assumingTableUntouched(
  context: BatchContext,
  source: Source,
  suspects: readonly ts.Node[],
  proof: Proof,
): Proof {
  if (suspects.length === 0 || proof.conflict) return proof;
  const changes = proof.assumptions.flatMap((it) => (it.kind === "call" && it.subject ? [it.subject] : []));
  const others = proof.assumptions.filter((it) => !(it.kind === "call" && it.subject));
  // Of `match(x).with(…).with(…)` the first call is name enough, and of `order` and `order.lines` the first path.
  const isLaterLink = (node: ts.Node): boolean =>
    ts.isCallExpression(node) && suspects.some((it) => contains(node.expression, it));
  const actors = new Set(suspects.filter((node) => !isLaterLink(node)).map(mentionActor));
  const paths = changes
    .filter((node) => ts.isExpression(node) && isPath(node) && contains(context.anchor.getSourceFile(), node))
    .map((node) => node.getText());
  const roots = paths.filter((path) => !paths.some((other) => path.startsWith(`${other}.`)));
  const subjects = listOf([subjectOf(context, source), ...roots.map((path) => mention(path))], "or");
  const text = `${listOf([...actors], "and")} ${actors.size === 1 ? "does" : "do"} not change ${subjects}`;
  return allOf(assuming(...others), stating(text));
}
