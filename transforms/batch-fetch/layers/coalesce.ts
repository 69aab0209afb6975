// Merges the calls of one tick at the innermost read, for callers that are concurrent already: trees and resolvers.
import { createHash } from "node:crypto";
import {
  allOf,
  type Analysis,
  callSiteOf,
  constantValue,
  contains,
  declarationOf,
  declarationsOf,
  declaredName,
  enclosingFunction,
  fingerprintOf,
  frameOf,
  freeReferences,
  freshnessOf,
  guardsBetween,
  isAsync,
  isInProject,
  isPrimitive,
  isProjectCode,
  isReassigned,
  isReference,
  mayBeNullish,
  mentionActor,
  narrowedIn,
  PROVEN,
  returnerOf,
  sameSyntax,
  stating,
  supports,
  walkCode,
  widensInCallback,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Editor, spellBlock } from "../../../src/edit/index.js";
import { equalitiesOf, type Equality, type Read, readOf } from "../../../src/libraries/databases/index.js";
import { spellCall } from "../emit/helpers.js";
import { isAwaited, siteOf } from "../match/site.js";
import type { Waste } from "../reporting/findings.js";
import { isRefusal, type Refusal, type Writer } from "../sources/model.js";
import { comparesExactly } from "../sources/row-matching.js";
import type { Offer } from "./model.js";
import { type Rows, rowsOf } from "./rows.js";
import { promisedTypeOf } from "./twin-code.js";
import { writerBeside } from "./twin-place.js";

/** With these, a transaction or a tenant may travel beside the arguments, and a merged query would take the first caller's. */
const AMBIENT_PACKAGES = [
  "async_hooks",
  "node:async_hooks",
  "cls-hooked",
  "nestjs-cls",
  "typeorm-transactional",
  "@mikro-orm/core",
];

function spellHelper(editor: Editor, timer: string): string {
  const waiting = editor.helper("waitingReads", (name) =>
    [
      "/** The reads of this tick that have not been sent yet. */",
      `const ${name}${editor.typed(": { scope: unknown[]; keys: Set<unknown>; found: Promise<Map<unknown, unknown>> }[]")} = [];`,
    ].join("\n"),
  );
  return editor.helper("readTogether", (name) =>
    [
      "/** Sends the reads of one tick that have the same scope as one. Nothing is kept once it is sent. */",
      `async function ${name}${editor.typed("<Key, Value>")}(`,
      `\tscope${editor.typed(": unknown[]")},`,
      `\tkey${editor.typed(": Key")},`,
      `\tread${editor.typed(": (keys: Key[]) => Promise<Map<unknown, Value>>")},`,
      `)${editor.typed(": Promise<Value | undefined>")} {`,
      "\t// A key that comes again joins another read, so that each caller gets objects of its own.",
      `\tlet batch = ${waiting}.find((it) => !it.keys.has(key) && scope.every((part, i) => part === it.scope[i]));`,
      "\tif (!batch) {",
      `\t\tconst keys = new Set${editor.typed("<Key>")}();`,
      `\t\tconst found = new Promise((resolve) => ${timer}(resolve)).then(() => {`,
      `\t\t\t${waiting}.splice(${waiting}.findIndex((it) => it.keys === keys), 1);`,
      "\t\t\treturn read(Array.from(keys));",
      "\t\t});",
      "\t\tbatch = { scope, keys, found };",
      `\t\t${waiting}.push(batch);`,
      "\t}",
      "\tbatch.keys.add(key);",
      `\treturn (await batch.found).get(key)${editor.typed(" as Value | undefined")};`,
      "}",
    ].join("\n"),
  );
}

/** Whether the code names something that another call of the function may give another value. */
function isOwnInput(analysis: Analysis, node: ts.Node, read: Read): boolean {
  if (node.kind === ts.SyntaxKind.ThisKeyword) return true;
  const declaration = isReference(node) ? declarationOf(analysis, node) : undefined;
  if (!declaration || contains(read.node, declaration)) return false;
  return enclosingFunction(declaration) !== undefined || isReassigned(analysis, declaration);
}

/** The values besides the key that the query takes from its call: `this.students`, `ctx.teamId`, `transaction`. */
function scopeOf(analysis: Analysis, read: Read, key: Equality): ts.Expression[] {
  const isData = (access: ts.PropertyAccessExpression): boolean =>
    declarationsOf(analysis, access).every((it) => isProjectCode(analysis, it) && !ts.isFunctionLike(it));
  const paths: ts.Expression[] = [];
  walkCode(read.node, (node) => {
    if (node === key.value) return false;
    if (!isOwnInput(analysis, node, read)) return true;
    let path = node as ts.Expression;
    // Within `options && options.teamId` only `options` is sure to be there.
    const isGuarded = guardsBetween(analysis, node, read.node).length > 0;
    while (!isGuarded && ts.isPropertyAccessExpression(path.parent) && isData(path.parent)) path = path.parent;
    if (!paths.some((it) => sameSyntax(it, path))) paths.push(path);
    return true;
  });
  return paths;
}

/** The equality whose value the calls of the chain get from the item. */
function keyOf(
  analysis: Analysis,
  { repetition }: Waste,
  calls: readonly ts.CallExpression[],
  read: Read,
): Equality | undefined {
  const frames = calls.slice(0, -1).flatMap((call, i) => {
    const callee = enclosingFunction(calls[i + 1] ?? call);
    return callee ? frameOf(analysis, callee, callSiteOf(call)) : [];
  });
  const comesFromItem = (node: ts.Node, depth: number): boolean =>
    freeReferences(analysis, node).some((name) => {
      const declaration = declarationOf(analysis, name);
      const frame = frames[depth - 1];
      if (!declaration) return false;
      if (!frame)
        return repetition.item
          ? contains(repetition.item, declaration) || contains(repetition.body, declaration)
          : false;
      const given = frame.bindings.get(declaration);
      return given ? comesFromItem(given, depth - 1) : contains(frame.function.body, declaration);
    });
  const [key, ...others] = equalitiesOf(read).filter(({ value }) => comesFromItem(value, frames.length));
  return others.length === 0 ? key : undefined;
}

/** Tells a read's queue from that of any other read in its file, which may have the same values. */
function labelOf(call: ts.CallExpression, noun: string): string {
  const names: string[] = [];
  for (let node: ts.Node = call; node.parent; node = node.parent)
    if (ts.isFunctionLike(node) || ts.isClassLike(node))
      names.unshift(declaredName(node) ?? declaredName(node.parent) ?? "");
  const digest = createHash("sha1").update(fingerprintOf(call)).digest("hex").slice(0, 6);
  return `${names.filter(Boolean).join(".") || noun}#${digest}`;
}

/** A function from the keys of one tick to a Map by those keys, as they were given. */
function spellRead({ prefetch, identify }: Rows, keys: string, writer: Writer): string {
  if (!identify) return `(${keys}) => ${prefetch(keys, writer)}`;
  const found = writer.parameter("found", "rowsByKey");
  return spellBlock(`async (${keys}) =>`, [
    `const ${found} = await ${prefetch(keys, writer)};`,
    `return new Map(${keys}.map((key) => [key, ${found}.get(${identify(["key"])})]));`,
  ]);
}

export function coalescingOf(
  analysis: Analysis,
  waste: Waste,
  calls: readonly ts.CallExpression[],
): Offer | Refusal | undefined {
  const read = readOf(analysis, calls.at(-1) ?? waste.site.call);
  const owner = read && enclosingFunction(read.node);
  if (!read || !owner || read.mergesConcurrentCalls || read.constants.length > 0) return undefined;
  const site = siteOf(read.node);
  // A builder that is handed on is no promise, and its taker may add to it.
  if (!isAwaited(site) && !(returnerOf(read.node) && (isAsync(owner) || promisedTypeOf(owner)))) return undefined;
  const key = keyOf(analysis, waste, calls, read);
  if (!key || !isPrimitive(analysis, key.value) || mayBeNullish(analysis, key.value)) return undefined;
  const rows = rowsOf({ analysis, varies: (node) => node === key.value }, read, { takesFirst: false });
  const timer = ["setImmediate", "setTimeout"].find((name) =>
    analysis.checker.resolveName(name, undefined, ts.SymbolFlags.Value),
  );
  if (isRefusal(rows) || rows.exactMiss === undefined || !timer || !supports(analysis, read.node, "??"))
    return undefined;
  const scope = scopeOf(analysis, read, key);
  // A value that is made anew for each call would put each in a queue of its own.
  const isMadeAnew = (path: ts.Expression): boolean =>
    /^(fresh|deepFresh|oneShot)$/.test(freshnessOf(analysis, constantValue(analysis, path)));
  const losesType = narrowedIn(analysis, read.node).some(
    (it) => !contains(key.value, it) && widensInCallback(analysis, it),
  );
  if (losesType || scope.some((it) => isMadeAnew(it) || sameSyntax(it, key.value))) return undefined;
  const ambient = AMBIENT_PACKAGES.find((name) => isInProject(analysis, "import", name));
  if (ambient) {
    return {
      reason: `The calls of one tick could share a query, but the project uses \`${ambient}\`, in which a transaction or a tenant may travel.`,
    };
  }
  const text = `every caller of ${mentionActor(read.node)} can wait for the end of the tick, leaves its inputs alone meanwhile, and may fail with the others in its query`;
  return {
    proof: allOf(stating(text), rows.proof, rows.isLoose ? comparesExactly([key]) : PROVEN),
    remedy: "let the calls of one tick share a query",
    rewrite(change) {
      const editor = change.inFile(read.node.getSourceFile());
      const writer = writerBeside(owner, editor);
      const keys = writer.parameter("keys");
      const label = labelOf(read.node, rows.noun);
      const parts = [editor.quote(label), ...scope.map((it) => editor.copy(it))];
      // The query first, so that its imports stand above the queue.
      const query = spellRead(rows, keys, writer);
      const call = spellCall(spellHelper(editor, timer), [`[${parts.join(", ")}]`, editor.copy(key.value), query]);
      const miss = rows.exactMiss;
      if (miss === "undefined") editor.replace(read.node, call);
      else if (isAwaited(site)) editor.replace(site.value, `(await ${call}) ?? ${miss}`);
      else editor.replace(read.node, `${call}.then((found) => found ?? ${miss})`);
    },
  };
}
