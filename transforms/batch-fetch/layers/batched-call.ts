// Answers a call for many keys: by the library's own batch, by a function that exists, or by a twin.
import {
  allOf,
  type Analysis,
  declarationsOf,
  effectsOf,
  functionOf,
  isCertain,
  isPath,
  isPrimitiveKind,
  isPure,
  kindOf,
  mayBeNullish,
  mentionActor,
  stating,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { readOf } from "../../../src/libraries/databases/index.js";
import { type BatchContext, varies } from "../context.js";
import { plainKey } from "../emit/key-syntax.js";
import { mentionRead } from "../emit/names.js";
import { takesHandedOver } from "../match/fallback.js";
import { inputsOf, type Site } from "../match/site.js";
import { isRefusal, type Refusal, type Source } from "../sources/model.js";
import { comparesExactly, isStoredUuid } from "../sources/row-matching.js";
import type { Handling } from "../sources/wrappers.js";
import { existingBatch } from "./existing-batch.js";
import { forwardedFilter } from "./forwarded-filter.js";
import { interfaceTwin } from "./interface-twin.js";
import { type Batched, byPerson, type Caller, partsOfKey } from "./model.js";
import { rowsOf } from "./rows.js";
import { entryOf } from "./slots.js";
import { addTwin } from "./twin-code.js";
import { namesPassed, reachOf, spellArguments } from "./twin-place.js";
import { twinOf } from "./twin.js";

function whyNotOneFunction(analysis: Analysis, site: Site): string {
  const [declaration] = declarationsOf(analysis, site.callee);
  const value = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return value && ts.isCallExpression(value)
    ? `${mentionRead(site)} runs inside ${mentionActor(value)}, which a batch form beside it would pass by.`
    : `More than one function may run for ${mentionRead(site)}.`;
}

function batchedFunction(caller: Caller, site: Site): Batched | Refusal {
  const { analysis } = caller;
  const callee = functionOf(analysis, site.callee);
  if (!callee) return interfaceTwin(caller, site) ?? byPerson(whyNotOneFunction(analysis, site));
  if (takesHandedOver(callee)) return byPerson(`Not all that ${mentionRead(site)} reads can be read beforehand.`);
  const entry = entryOf(caller, callee, site);
  if (!entry) return byPerson(`${mentionRead(site)} takes no single key that it leaves as it is.`);
  const existing = existingBatch(caller, site, entry) ?? forwardedFilter(caller, site, entry);
  if (existing) return existing;
  const twin = twinOf(caller, entry);
  if (isRefusal(twin)) return twin;
  const { place, inputs, answers } = twin;
  const reach = reachOf(analysis, site, place.member, place.name);
  if (!reach) return byPerson(`A function beside ${mentionRead(site)} would be out of its caller's reach.`);
  const text = place.exists
    ? `\`${place.name}()\` still answers as \`${place.single}()\` does`
    : "no mock or other stand-in replaces a function without also having its new batch form";
  return {
    ...answers,
    key: entry.key,
    needs: namesPassed(analysis, site, entry, inputs),
    proof: allOf(answers.proof, stating(text)),
    via: `with ${place.exists ? "" : "a new "}\`${place.name}()\``,
    takesArray: true,
    awaitsItself: false,
    prefetch(keys, writer) {
      addTwin(analysis, twin, writer.editor);
      return `${reach(writer)}(${spellArguments(entry, inputs, keys, writer)})`;
    },
  };
}

/** Spares a key without rows its own query, where that takes only an assumption, and the change has others. */
function withStoredKeys({ analysis, layers }: Caller, batched: Batched | Refusal): Batched | Refusal {
  if (isRefusal(batched) || batched.miss !== undefined || batched.exactMiss === undefined) return batched;
  const { key, parts, equalities = [], exactMiss, proof } = batched;
  const isStored =
    equalities.length > 0 && equalities.every((it) => isStoredUuid(analysis, it, parts ? it.value : key));
  return isStored && !mayBeNullish(analysis, key) && (layers.length > 0 || !isCertain(proof))
    ? { ...batched, miss: exactMiss, proof: allOf(proof, comparesExactly(equalities)) }
    : batched;
}

/** `handling` is what the caller makes of the result, where it does no more than pass it on. */
export function batchedCall(caller: Caller, site: Site, handling: Handling): Batched | Refusal {
  const { analysis } = caller;
  const read = readOf(analysis, site.call);
  if (read) return withStoredKeys(caller, rowsOf(caller, read, handling));
  const batched = batchedFunction(caller, site);
  if (isRefusal(batched)) return batched;
  if (handling.takesFirst || (handling.onMiss && batched.isDerived)) return byPerson("It changes the result.");
  // A Map finds an object only by its identity.
  const isFound = batched.identify || isPath(batched.key) || isPrimitiveKind(kindOf(analysis, batched.key));
  if (!isFound && !site.isPointFree) return byPerson(`${mentionRead(site)} is given a new object for each item.`);
  const isKnown = batched.miss !== undefined && handling.onMiss !== "runs";
  const isExact = batched.exactMiss !== undefined && handling.onMiss !== "runs";
  return withStoredKeys(caller, {
    ...batched,
    miss: isKnown ? (handling.onMiss ?? batched.miss) : undefined,
    exactMiss: isExact ? (handling.onMiss ?? batched.exactMiss) : undefined,
    proof: allOf(batched.proof, isPure(effectsOf(analysis, site.isPointFree ? [] : inputsOf(site)))),
  });
}

export function callerIn(context: BatchContext): Caller {
  return { analysis: context.analysis, layers: [], varies: (node) => varies(context, node) };
}

export function sourceOf(analysis: Analysis, batched: Batched): Source {
  const [read, ...otherReads] = batched.reads;
  return {
    ...batched,
    read,
    otherReads,
    keys: partsOfKey(batched).map(({ name, node }) => plainKey(analysis, node, name)),
  };
}

/** A batch for a loop that calls one of the project's functions. */
export function layeredSource(context: BatchContext): Source | Refusal {
  const { analysis, site } = context;
  const batched = batchedCall(callerIn(context), site, { takesFirst: false });
  if (isRefusal(batched)) return batched;
  return { ...sourceOf(analysis, batched), miss: site.isPointFree ? undefined : batched.miss };
}
