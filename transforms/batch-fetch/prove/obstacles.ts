// What rules a batch out before any proof: the kind of loop, how the read is awaited, and what the file can say.
import {
  type Analysis,
  hasNode,
  isAsync,
  isWaitedFor,
  joinOfLoop,
  kindOf,
  type Loop,
  mentionActor,
  supports,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { hasLineDirective } from "../../../src/edit/index.js";
import { type BatchContext, varies } from "../context.js";
import { joinOfPush } from "../match/collected-promises.js";
import { canAwaitBefore } from "../match/site.js";
import type { Source } from "../sources/model.js";
import { lockBeforeRead } from "./waits.js";

export const byHand = "Fetch the rows before the loop yourself, if that is right here.";

const builtinsUsed = ["Array", "Map", "Set", "Promise", "JSON", "String", "Number"];

export function obstacleOf(context: BatchContext, source: Source): string | undefined {
  const loops = context.loops.map((loop) => obstacleInLoop(context, loop, source));
  return (
    loops.find((reason) => reason !== undefined) ??
    obstacleInRead(context, source) ??
    waitBeforeRead(context) ??
    obstacleInFile(context)
  );
}

function obstacleInLoop(context: BatchContext, loop: Loop, { isSync }: Source): string | undefined {
  const { analysis } = context;
  const { callback, kind, source } = loop;
  if (kind !== "callback") {
    return kind === "for" || kind === "forOf" || kind === "forIn"
      ? undefined
      : "The keys only become known as the loop runs. Gather them a page or a level at a time, and fetch each lot with one query.";
  }
  const join = joinOfLoop(analysis, loop);
  const collects = loop.method === "forEach" && callback && !isAsync(callback) && joinOfPush(context);
  if (!isSync && !collects && !(join && isWaitedFor(join))) {
    return `Nothing waits for the callbacks of \`${loop.method}\` as one. Use \`for…of\`, or \`await Promise.all(….map(…))\`, and run again.`;
  }
  const hasOwnThis =
    callback &&
    ts.isFunctionExpression(callback) &&
    hasNode(
      callback,
      (node) => node.kind === ts.SyntaxKind.ThisKeyword || (ts.isIdentifier(node) && node.text === "arguments"),
    );
  // Only an array's `entries()` counts its items.
  const isCollectable =
    !source || (loop.index ? /^(array|untyped)$/.test(kindOf(analysis, source)) : kindOf(analysis, source) !== "map");
  return hasOwnThis || !isCollectable ? "Write the loop with `for…of`, and run again." : undefined;
}

function obstacleInRead(context: BatchContext, { isSync, keys }: Source): string | undefined {
  const { site, outer } = context;
  if (site.isPointFree && (keys.length > 1 || keys[0]?.path))
    return "Write the callback out as an arrow function, and run again.";
  if (hasLineDirective(site.call))
    return `A compiler directive covers the read, and would not cover its batch. ${byHand}`;
  if (ts.isOptionalChain(site.call) || (!site.isPointFree && hasNode(site.call, ts.isAwaitExpression))) {
    return `The call itself waits for something, or may not happen. ${byHand}`;
  }
  if (isSync) return undefined;
  if (!site.isPointFree && !isWaitedFor(site.end) && !joinOfPush(context))
    return "The read is not awaited where it stands. Await it there, and run again.";
  return canAwaitBefore(outer)
    ? undefined
    : "Nothing can be awaited before the loop. Make the function `async`, and run again.";
}

function waitBeforeRead(context: BatchContext): string | undefined {
  const lock = lockBeforeRead(context, (node) => varies(context, node));
  return lock && `The read waits for ${mentionActor(lock)}, and may be meant to see what changed meanwhile. ${byHand}`;
}

function obstacleInFile({ analysis, site }: BatchContext): string | undefined {
  if (!supports(analysis, site.call, "Map") || !supports(analysis, site.call, "Array.from"))
    return `The project's \`lib\` has no Map. ${byHand}`;
  const shadowed = builtinsUsed.find((name) => isShadowed(analysis, name, site.call));
  return shadowed && `The rewrite needs the built-in \`${shadowed}\`, and this file has its own. ${byHand}`;
}

export function isShadowed({ checker }: Analysis, name: string, at: ts.Node): boolean {
  const symbol = checker.resolveName(name, at, ts.SymbolFlags.Value | ts.SymbolFlags.Alias);
  return symbol?.declarations?.some((it) => it.getSourceFile() === at.getSourceFile()) ?? false;
}
