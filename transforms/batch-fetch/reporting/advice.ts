// What a person can do about round trips that cannot be rewritten.
import {
  type Analysis,
  contains,
  elementTypeOf,
  isDiscarded,
  receiverAt,
  targetOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { nameOf, plural } from "../../../src/edit/index.js";
import type { BatchContext } from "../context.js";
import { batchNameOf, mentionRead, showEntry } from "../emit/names.js";
import { takesHandedOver } from "../match/fallback.js";
import { argumentTypeOf, isAwaited, resultTypeOf, signatureOf, type Site, siteOf } from "../match/site.js";
import { keyArgumentOf } from "../sources/pair.js";
import { keyParameterOf } from "../sources/sibling-types.js";
import { sameNamedAs, siblingNamed } from "../sources/siblings.js";
import type { Repetition } from "./repetition.js";
import { likelyCallees, type Trips } from "./trips.js";

const MAX_TYPE_LENGTH = 40;

/** `context` is absent where the call is in no loop that a batch could be taken out of. */
export function adviceFor(
  analysis: Analysis,
  site: Site,
  { examples }: Trips,
  repetition: Repetition | undefined,
  context: BatchContext | undefined,
): string {
  const [read, write, job] = (["read", "write", "job"] as const).map((kind) => examples.find((it) => it.kind === kind));
  const isDirect = examples[0]?.calls.length === 1;
  const sibling = isDirect ? undefined : batchFormOf(analysis, site);
  const existing = sibling && `\`${sibling}()\` takes a list: check that it does all that ${mentionRead(site)} does`;
  if (write ?? job) {
    const sender = (write ?? job)?.calls.at(-1);
    const does = `${read ? "also " : ""}${write ? "writes" : "queues a job"}`;
    const warning = sender && !isDirect ? `${mentionRead(site)} ${does}, with ${mentionRead(siteOf(sender))}. ` : "";
    if (existing) return `${warning}${existing}, and call it once.`;
    if (read)
      return `${warning}Read for all the items first, and then send together the writes that no later item reads.`;
    return write
      ? `${warning}Collect the rows or keys, and write them with one statement. One failure then stops them all, and hooks for single rows may not run.`
      : `${warning}Collect the jobs, and add them with one call, such as \`addBulk()\`.`;
  }
  if (repetition?.kind === "resolver")
    return "Load the field through a DataLoader that is made for each request, or with its parents' query.";
  if (repetition?.kind === "recursion" || isRecursive(analysis, site))
    return "Read a level at a time, with one query for all its keys, or use a recursive query.";
  const givesResult = !(resultTypeOf(analysis, site).flags & (ts.TypeFlags.Void | ts.TypeFlags.Undefined));
  if (givesResult && isAwaited(site) && isDiscarded(analysis, site.value))
    return "Its result is unused. If it is there to throw, check all the items with one query; if not, remove it.";
  if (existing) return `${existing} (filters, access checks), and call it before the loop.`;
  return context && !isDirect && !likelyCallees(analysis, site.call).some(takesHandedOver)
    ? pairAdvice(context)
    : "Read the rows of all the items with one query that keeps this one's filters, and look each one up in a Map.";
}

function isRecursive(analysis: Analysis, { call, callee }: Site): boolean {
  const declaration = targetOf(analysis, callee);
  return declaration !== undefined && contains(declaration, call);
}

/** A sibling that is named like the batch form, and takes a list where the callee takes none. */
function batchFormOf(analysis: Analysis, site: Site): string | undefined {
  const { checker } = analysis;
  const listsOf = (signature: ts.Signature | undefined): number =>
    signature?.parameters.filter((it) => elementTypeOf(analysis, checker.typeOfSymbol(it).getNonNullableType()))
      .length ?? 0;
  const own = listsOf(checker.typeBelievingCasts(site.callee).getCallSignatures()[0]);
  const words = (name: string): string | undefined => /By([A-Z]\w*?)s?(?:OrThrow|OrFail)?$/.exec(name)?.[1];
  // `getByIds` is no batch form of `getByKey`.
  const isBySameKey = (name: string): boolean => {
    const [one, many] = [nameOf(site.callee) ?? "", name].map((it) => words(it)?.replace("Pk", "Id"));
    return !one || !many || one === many;
  };
  return sameNamedAs(analysis, site, site.call).find(
    ({ name, symbol }) =>
      isBySameKey(name) &&
      checker
        .typeOfSymbol(symbol)
        .getCallSignatures()
        .some((it) => listsOf(it) > own),
  )?.name;
}

/**
 * The signature to add, and the configuration entry that has the loop rewritten to use it. It gives a Map by the key
 * that was asked for: no name says which property of a row holds that.
 */
function pairAdvice(context: BatchContext): string {
  const { analysis, site } = context;
  const single = nameOf(site.callee) ?? "read";
  const key = keyArgumentOf(context);
  if (!key)
    return `Give \`${single}()\` a form that takes all the items and queries once, and call that before the loop.`;

  const result = resultTypeOf(analysis, site).getNonNullableType();
  const keyType = analysis.checker.baseOfLiteral(argumentTypeOf(analysis, site, key).getNonNullableType());
  const returned = `Map<${show(analysis, keyType)}, ${show(analysis, result)}>`;
  const wanted = batchNameOf(single);
  const batch = siblingNamed(context, wanted) ? `${single}Batch` : wanted;
  const owner = receiverAt(site) && targetOf(analysis, site.callee)?.parent;
  const type = owner && (ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner)) ? owner.name?.text : undefined;
  return [
    "Add its batch form beside it, which gives for each key all that it gives for one:",
    `  ${batch}(${showParameters(context, key, keyType)}): Promise<${returned}>`,
    "Then name the two in the configuration, and run again:",
    showEntry({ type, single, batch }),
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
