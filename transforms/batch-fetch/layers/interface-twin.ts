// A call through an interface or an abstract class. That gets the twin as an optional method, so a fake that lacks it still
// compiles, and is called key by key.
import {
  allOf,
  declarationsOf,
  declaredName,
  hasModifier,
  isFunction,
  isProjectCode,
  overridesOf,
  parametersOf,
  stating,
  writesTo,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { plural } from "../../../src/edit/index.js";
import type { Site } from "../match/site.js";
import { isRefusal } from "../sources/model.js";
import type { Batched, Caller } from "./model.js";
import { entryOf } from "./slots.js";
import { addTwin, promisedTypeOf } from "./twin-code.js";
import { hasTitle, namesPassed, neighbourNamed, reachOf, spellArguments, spellListType } from "./twin-place.js";
import { type Twin, twinOf } from "./twin.js";

type Signature = ts.MethodSignature | ts.MethodDeclaration;

function isSignature(member: ts.Declaration): member is Signature {
  return (
    ts.isMethodSignature(member) ||
    (ts.isMethodDeclaration(member) && hasModifier(member, ts.SyntaxKind.AbstractKeyword))
  );
}

/** The name, and the places of the key and of the other inputs among the single method's parameters. */
function outlineOf({ entry, place, inputs }: Twin): string {
  const parameters: readonly ts.Node[] = parametersOf(entry.callee);
  return [place.name, ...[entry.slot, ...inputs].map((it) => parameters.indexOf(it))].join();
}

function twinsOf(caller: Caller, site: Site, signature: Signature): Twin[] {
  const { analysis } = caller;
  return overridesOf(analysis, signature).flatMap((method) => {
    if (!ts.isMethodDeclaration(method) || !isFunction(method) || ts.getDecorators(method)) return [];
    // A subclass would inherit the twin along with a method that the twin knows nothing of.
    if (overridesOf(analysis, method).length + writesTo(analysis, method).length > 0) return [];
    const entry = entryOf(caller, method, site);
    const twin = entry && twinOf(caller, entry);
    return twin && !isRefusal(twin) && twin.perKey && twin.inputs.every(ts.isParameter) ? twin : [];
  });
}

export function interfaceTwin(caller: Caller, site: Site): Batched | undefined {
  const { analysis } = caller;
  const [signature, ...overloads] = declarationsOf(analysis, site.callee);
  if (!signature || overloads.length > 0 || !isSignature(signature) || !isProjectCode(analysis, signature))
    return undefined;
  const isAbstract = ts.isMethodDeclaration(signature);
  // The twins are written without `override`, and a protected one could not be declared in public.
  if (isAbstract && (analysis.options.noImplicitOverride || hasModifier(signature, ts.SyntaxKind.ProtectedKeyword)))
    return undefined;
  const twins = twinsOf(caller, site, signature);
  const [first] = twins;
  const result = promisedTypeOf(signature);
  if (!first || !result || signature.typeParameters || twins.some((it) => outlineOf(it) !== outlineOf(first)))
    return undefined;
  const { entry, place, inputs, answers } = first;
  const declared = inputs.map(
    (input) => signature.parameters[entry.callee.parameters.indexOf(input as ts.ParameterDeclaration)],
  );
  const title = `\`${place.single}\` for each key of a list.`;
  const taken = neighbourNamed(analysis, signature, place.name);
  const reach = reachOf(analysis, site, signature, place.name);
  // An implementation's own method of that name would be taken for the twin.
  const hasNamesake = overridesOf(analysis, signature).some(
    (it) => !twins.some((twin) => twin.place.member === it) && neighbourNamed(analysis, it, place.name),
  );
  if (!reach || hasNamesake || !declared.every((it) => it?.type) || (taken && !hasTitle(taken.valueDeclaration, title)))
    return undefined;
  const nullish = twins.map((it) => it.answers.holds);
  const isAlike = twins.every((it) => it.answers.sharing === "always");
  return {
    ...answers,
    key: entry.key,
    needs: namesPassed(analysis, site, entry, inputs),
    reads: twins.flatMap((it) => it.answers.reads),
    holds: nullish.find((it) => it === "undefined") ?? nullish.find(Boolean),
    mayReject: twins.some((it) => it.answers.mayReject),
    sharing: isAlike ? "always" : "ifOnlyRead",
    proof: allOf(
      ...twins.map((it) => it.answers.proof),
      stating(`whatever has \`${place.name}()\` answers with it as with its \`${place.single}()\``),
    ),
    via: `with ${taken ? "" : "a new "}\`${place.name}()\``,
    takesArray: true,
    awaitsItself: true,
    prefetch(keys, writer) {
      for (const twin of twins) addTwin(analysis, twin, writer.editor);
      const editor = writer.editor.inFile(signature.getSourceFile());
      const parameters = declared.flatMap((it, i) => {
        if (!it?.type) return [];
        const list = plural(declaredName(it) ?? "key") + spellListType(editor.copy(it.type));
        return inputs[i] === entry.slot ? list : editor.copy(it);
      });
      const method = `${place.name}?(${parameters.join(", ")}): Promise<Map<unknown, ${editor.copy(result)}>>;`;
      if (!taken) editor.addBeside(signature, `/** ${title} It may leave out any. */\n${method}`);
      return `new Map(await ${reach(writer)}?.(${spellArguments(entry, inputs, keys, writer)}))`;
    },
  };
}
