// Writes the function that makes another's reads beforehand, and has that one look at what it is handed before it reads.
import { type Analysis, enclosingFunction, hasModifier, isAsync } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import {
  camelCase,
  type Editor,
  followsLineBreak,
  hanging,
  isMultiline,
  plural,
  spellBlock,
  spellField,
} from "../../../src/edit/index.js";
import { answerHelper, takeHelper } from "../emit/helpers.js";
import { SHORT_CALL } from "../emit/lookup.js";
import { HANDED_OVER } from "../match/fallback.js";
import type { EarlyRead } from "./early-reads.js";
import { partsOfKey } from "./model.js";
import type { Entry, Input } from "./slots.js";
import { spellDistinct, spellIdentity } from "./twin-keys.js";
import { keysNameOf, type Place, spellHead, spellParameters, writerBeside } from "./twin-place.js";

interface HandOverPlan {
  readonly entry: Entry;
  readonly place: Place;
  readonly inputs: readonly Input[];
  readonly reads: readonly EarlyRead[];
}

/** Spells the type of a member's neighbour, if it has one that can be named. */
export function ownerTypeOf(member: ts.Node): ((name: string, editor: Editor) => string) | undefined {
  if (ts.isStatement(member)) return (name) => `typeof ${name}`;
  const owner = member.parent;
  if (!ts.isClassDeclaration(owner) || !owner.name) return undefined;
  const { text } = owner.name;
  if (hasModifier(member, ts.SyntaxKind.StaticKeyword)) return (name) => `typeof ${text}.${name}`;
  const generics = owner.typeParameters?.map(({ name }) => name.text).join(", ");
  return (name, editor) => `${text}${generics ? `<${generics}>` : ""}[${editor.quote(name)}]`;
}

/** Adds to a list of arguments or parameters, on new lines if its last one has a line of its own. */
export function appendItem(editor: Editor, list: readonly ts.Node[], items: readonly string[]): void {
  const last = list.at(-1);
  if (!last) throw new Error("a list without the key");
  const gap = followsLineBreak(last) ? ",\n" : ", ";
  editor.replace({ start: last.end, end: last.end }, items.map((item) => gap + item).join(""));
}

/** The `await` stays in front of it all, so that items which run side by side still take turns there. */
function replaceRead({ site, batched, once }: EarlyRead, name: string, editor: Editor): void {
  const { miss } = batched;
  if (batched.handOver) return batched.handOver.pass(`${HANDED_OVER}?.${name}`, editor);
  const values = partsOfKey(batched).map(({ node }) => editor.copy(node));
  const key = batched.identify?.(values) ?? values.join();
  const holds = miss === "null" || miss === "undefined" ? miss : batched.holds;
  const found = `${HANDED_OVER}.${name}`;
  const hit = once ? `${takeHelper(editor)}(${found}, ${key})` : `${found}.get(${key})`;
  const original = hanging(editor.copy(site.call));
  const gap = holds || isMultiline(site.call) || site.call.getWidth() > SHORT_CALL ? "\n\t" : " ";
  const lookup = once ? `(${HANDED_OVER} && ${hit})` : `${HANDED_OVER}?.${name}.get(${key})`;
  const answer = holds === "null" ? `(${hit} ?? null)` : hit;
  const either = holds
    ? `${HANDED_OVER}?.${name}.has(${key})${gap}? ${answer}${gap}: ${original}`
    : `${lookup} ??${gap}${original}`;
  const owner = enclosingFunction(site.call);
  const needsPromise = site.end !== site.call || !owner || !isAsync(owner);
  editor.replace(site.call, needsPromise ? `Promise.resolve(${either})` : either);
}

export function addHandOver(analysis: Analysis, { entry, place, inputs, reads }: HandOverPlan, editor: Editor): void {
  const writer = writerBeside(entry.callee, editor);
  const keys = keysNameOf(entry, writer);
  const hoisted = [...new Set(reads.flatMap((it) => it.hoisted))].sort((a, b) => a.pos - b.pos);
  const statements = hoisted.map((it) =>
    ts.isIfStatement(it) ? `if (${editor.copy(it.expression)}) return undefined;` : editor.copy(it),
  );
  const names = new Map<ts.Node | undefined, string>();
  const fields = reads.map((read) => {
    const { site, batched } = read;
    const { miss } = batched;
    const earlier = names.get(read.keys.from?.site.call);
    let list = read.keys.spell(earlier ? `Array.from(${earlier}.values())` : keys, editor);
    list = spellDistinct(analysis, batched, list, editor);
    if (miss !== undefined && list !== keys) {
      const named = writer.parameter(plural(batched.keyName), "keys");
      statements.push(`const ${named} = ${list};`);
      list = named;
    }
    const name = writer.parameter(batched.handOver?.name ?? camelCase(batched.noun, "by", batched.keyName));
    names.set(site.call, name);
    statements.push(`const ${name} = ${batched.awaitsItself ? "" : "await "}${batched.prefetch(list, writer)};`);
    replaceRead(read, name, editor);
    if (miss === undefined) return name;
    const identity = spellIdentity(batched);
    const asked = identity ? `${list}.map(${identity})` : list;
    const answer = `${name}.get(key)${miss === "undefined" ? "" : ` ?? ${miss}`}`;
    return spellField(name, `${answerHelper(editor)}(${asked}, (key) => ${answer})`);
  });
  const isShort = fields.every((field) => /^\w+$/.test(field));
  const result = isShort
    ? `return { ${fields.join(", ")} };`
    : `${spellBlock(
        "return",
        fields.map((field) => `${field},`),
      )};`;
  const head = `${spellHead(entry, place, editor)}(${spellParameters(analysis, entry, inputs, keys, editor)})`;
  editor.addBeside(place.member, `/** ${place.title} */\n${spellBlock(head, [...statements, result])}`);
  const type = ownerTypeOf(place.member)?.(place.name, editor);
  appendItem(editor, entry.callee.parameters, [HANDED_OVER + editor.typed(`?: Awaited<ReturnType<${type}>>`)]);
}
