// Puts a lookup in the place of the read, with the original call behind it where only that can give the answer.
import {
  contains,
  declarationOf,
  freeReferences,
  kindOf,
  referencesTo,
  supports,
  withWrappers,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, type Editor, hanging, nameOf } from "../../../src/edit/index.js";
import { codeOf, steadyValueOf } from "../context.js";
import { listOfPromises } from "../match/collected-promises.js";
import { keepsTurnOrder, removeIdleAsync } from "../match/concurrent-callbacks.js";
import { soleElementOf } from "../match/result-usage.js";
import { isAwaited } from "../match/site.js";
import type { BatchPlan } from "../prove/plan.js";
import { takeHelper } from "./helpers.js";
import { isInKey, keyValue } from "./key-syntax.js";

export const SHORT_CALL = 48;

/** What a miss gives, if that is known. With `||` in place of `??`, an empty string would pass for one. */
export function missOf({ context: { analysis, site }, source }: BatchPlan): string | undefined {
  const canCoalesce = supports(analysis, site.call, "??") || kindOf(analysis, site.value) !== "string";
  return site.promise === site.call && canCoalesce ? source.miss : undefined;
}

/** `found` names the Map, and `unread` the Set of the keys that have not been looked up yet, if there is one. */
export function replaceRead(plan: BatchPlan, editor: Editor, found: string, unread: string | undefined): void {
  const { context, source } = plan;
  const { site } = context;
  if (site.isPointFree) return writeCallback(plan, editor, found);
  const values = source.keys.map((key) => keyValue(editor, key));
  const key = source.lookupKey?.(editor) ?? source.identify?.(values) ?? values.join();
  const waits = isAwaited(site) && keepsTurnOrder(plan);
  const original = editor.copy(waits ? site.promise : site.value);
  const miss = missOf(plan);

  let lookup: string;
  const hit = (): string => (plan.once ? `${takeHelper(editor)}(${found}, ${key})` : `${found}.get(${key})`);
  if (source.holds && !waits && isAwaited(site) && ts.isExpressionStatement(site.value.parent)) {
    return editor.replace(site.value.parent, `if (!${found}.has(${key})) ${original};`);
  } else if (source.holds) {
    const answer = source.holds === "null" ? `(${hit()} ?? null)` : hit();
    const gap = ts.isVariableDeclaration(site.value.parent) ? "\n\t" : " ";
    lookup = `${found}.has(${key})${gap}? ${answer}${gap}: ${gap === " " ? original : hanging(original)}`;
  } else if (miss === undefined) {
    const isLong = site.value.getWidth() > SHORT_CALL && ts.isVariableDeclaration(site.value.parent);
    const fallback = isAwaited(site) && !waits ? `(${original})` : original;
    lookup = `${hit()} ${orOperator(plan)}${isLong ? hanging(`\n${fallback}`) : ` ${fallback}`}`;
  } else if (unread) {
    const first = answer(plan, found, key, miss, true);
    lookup = `${unread}.delete(${key})\n\t? ${first}\n\t: ${hanging(original)}`;
  } else {
    lookup = answer(plan, found, key, miss, ts.isConditionalExpression(site.value.parent));
    removeOrphans(plan, editor);
    if (!waits && site.end === site.promise) removeIdleAsync(context, editor);
  }

  const element = source.dropsPattern ? soleElementOf(context) : undefined;
  if (element) editor.replace(element.parent, editor.copy(element));
  const needsPromise = site.end !== site.promise || (!source.isSync && listOfPromises(site) !== undefined);
  editor.replace(site.value, waits ? `await (${lookup})` : needsPromise ? `Promise.resolve(${lookup})` : lookup);
}

/** Turns `load` of `ids.map(load)` into a function that looks first. */
function writeCallback(plan: BatchPlan, editor: Editor, found: string): void {
  const { callee } = plan.context.site;
  const wanted = camelCase(plan.source.keys[0]?.name ?? "key");
  const item = wanted === nameOf(callee) ? "key" : wanted;
  const hit = `${takeHelper(editor)}(${found}, ${plan.source.identify?.([item]) ?? item})`;
  editor.replace(callee, `(${item}) => ${hit} ${orOperator(plan)} ${editor.copy(callee)}(${item})`);
}

/** Removes the loop's constants that only the read used. The batch has their values written out. */
function removeOrphans({ context, source }: BatchPlan, editor: Editor): void {
  const { analysis, site } = context;
  const gone: ts.Node[] = [site.call];
  const filters = codeOf(context, source.read);
  for (const code of gone) {
    for (const reference of freeReferences(analysis, code)) {
      const filter = filters.find((value) => value.parent === declarationOf(analysis, reference));
      const declaration = (filter ?? steadyValueOf(context, reference))?.parent;
      if (!declaration || !ts.isVariableDeclaration(declaration) || gone.includes(declaration)) continue;
      const { parent: list } = declaration;
      const isUnused = referencesTo(analysis, declaration).every(
        (use) => gone.some((it) => contains(it, use)) && !isInKey(source.keys, use),
      );
      if (!isUnused || !ts.isVariableStatement(list.parent) || list.parent.declarationList.declarations.length > 1)
        continue;
      gone.push(declaration);
      editor.remove(list.parent);
    }
  }
}

function orOperator({ context: { analysis, site } }: BatchPlan): string {
  return supports(analysis, site.call, "??") ? "??" : "||";
}

function answer(plan: BatchPlan, found: string, key: string, miss: string, isBranch: boolean): string {
  if (miss === "false") return `${found}.has(${key})`;
  const { parent } = withWrappers(plan.context.site.value);
  const isReadOptionally = ts.isPropertyAccessExpression(parent) && parent.questionDotToken !== undefined;
  if (miss === "undefined" || (miss === "null" && isReadOptionally)) return `${found}.get(${key})`;
  const either = `${found}.get(${key}) ${orOperator(plan)} ${miss}`;
  return isBranch ? `(${either})` : either;
}
