// Writes a twin beside its function, and moves the code that both run for each row to a function of its own.
import {
  type Analysis,
  contains,
  declarationOf,
  declaredName,
  freeReferences,
  type FunctionNode,
  hasModifier,
  isJavaScript,
  siblingsOf,
  spanOf,
  spellType,
  supports,
  usesOwnThis,
  withWrappers,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { copySpan } from "../../../src/edit/copy.js";
import { camelCase, type Editor, identifiersWithin, isMultiline, spellBlock } from "../../../src/edit/index.js";
import { answerHelper, foundHelper } from "../emit/helpers.js";
import { nounIn } from "../emit/names.js";
import type { Writer } from "../sources/model.js";
import type { Twin } from "./twin.js";
import { type Lookup, spellDistinct } from "./twin-keys.js";
import { keysNameOf, neighbourNamed, spellHead, spellInputType, spellParameters, writerBeside } from "./twin-place.js";

/** The `Card` of `Promise<Card>`. */
export function promisedTypeOf({ type }: ts.SignatureDeclaration): ts.TypeNode | undefined {
  const isPromise =
    type && ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) && type.typeName.text === "Promise";
  return isPromise ? type.typeArguments?.[0] : undefined;
}

function spellResultType(analysis: Analysis, { entry, perKey }: Twin, editor: Editor): string {
  const type = promisedTypeOf(entry.callee);
  if (!type) return "";
  const found = analysis.checker.typeOfAnnotation(type).getNonNullableType();
  const value = perKey ? editor.copy(type) : spellType(analysis, found, entry.callee);
  return value ? `: Promise<Map<unknown, ${value}>>` : "";
}

function spellLookup(analysis: Analysis, { site, batched, missTests }: Lookup, found: string, editor: Editor): string {
  const value = editor.copy(batched.key);
  const key = batched.identify?.([value]) ?? value;
  const { miss } = batched;
  // With `||` in place of `??`, an empty string would pass for a miss.
  const isCertain = miss !== undefined && missTests.length === 0 && supports(analysis, site.call, "??");
  if (!isCertain) return `${foundHelper(editor)}(${found}, ${key})`;
  if (miss === "false") return `${found}.has(${key})`;
  const isAsGood = miss === "undefined" || (miss === "null" && ts.isOptionalChain(withWrappers(site.value).parent));
  return isAsGood ? `${found}.get(${key})` : `${found}.get(${key}) ?? ${miss}`;
}

function spellStatements(statements: readonly ts.Node[], replacements?: ReadonlyMap<ts.Node, string>): string[] {
  const runs: [ts.Node, ts.Node][] = [];
  for (const statement of statements) {
    const [run, siblings] = [runs.at(-1), siblingsOf(statement) ?? []];
    if (run && siblings[siblings.indexOf(statement as ts.Statement) - 1] === run[1]) run[1] = statement;
    else runs.push([statement, statement]);
  }
  return runs.map(([first, last]) => copySpan(first.getSourceFile(), spanOf(first, last), replacements));
}

interface SharedCode {
  readonly call: string;
  readonly declaration: string;
}

function sharedNameOf(analysis: Analysis, { place: { member, single } }: Twin): string | undefined {
  const noun = nounIn(single);
  let isOnlyOne = true;
  ts.forEachChild(member.parent, (other) => {
    const name = declaredName(ts.isVariableStatement(other) ? (other.declarationList.declarations[0] ?? other) : other);
    isOnlyOne &&= other === member || !name || nounIn(name) !== noun;
  });
  const isTelling = noun && noun !== camelCase(single) && isOnlyOne;
  return [...(isTelling ? [camelCase("to", noun)] : []), camelCase(single, "result")].find(
    (name) => !neighbourNamed(analysis, member, name) && identifiersWithin(member.getSourceFile(), name).length === 0,
  );
}

/** A one-line `return` is copied, and so is code whose inputs have types that cannot be written. */
function sharedCodeOf(analysis: Analysis, twin: Twin, editor: Editor): SharedCode | undefined {
  const { entry, place, perKey } = twin;
  const { callee } = entry;
  const { member } = place;
  const tail = perKey?.tail ?? [];
  const [first, last] = [tail[0], tail.at(-1)];
  const isInClass = ts.isClassLike(member.parent);
  if (!first || !last || (first === last && !isMultiline(first)) || spellStatements(tail).length > 1) return undefined;
  const name = sharedNameOf(analysis, twin);
  if (!name || callee.typeParameters || !(isInClass || (ts.isStatement(member) && !usesOwnThis(callee))))
    return undefined;

  const parameters = new Map<string, string | undefined>();
  for (const use of tail.flatMap((it) => freeReferences(analysis, it))) {
    const declaration = declarationOf(analysis, use);
    if (!declaration || !contains(callee, declaration) || declaration.pos >= first.pos || parameters.has(use.text))
      continue;
    const type = analysis.checker.typeBelievingCasts(use);
    const isAsDeclared = ts.isParameter(declaration) && type === analysis.checker.typeBelievingCasts(declaration);
    const spelled = isAsDeclared
      ? spellInputType(analysis, declaration, editor.copy)
      : spellType(analysis, type, member);
    parameters.set(use.text, isJavaScript(member) ? "" : spelled);
  }
  if ([...parameters.values()].includes(undefined)) return undefined;
  const modifiers = editor.typed("private ") + (hasModifier(member, ts.SyntaxKind.StaticKeyword) ? "static " : "");
  const list = [...parameters].map(([parameter, type]) => parameter + (type && `: ${type}`)).join(", ");
  const result = promisedTypeOf(callee);
  const head = `${isInClass ? modifiers : "function "}${name}(${list})${result ? `: ${editor.copy(result)}` : ""}`;
  const call = `return ${isInClass ? "this." : ""}${name}(${[...parameters.keys()].join(", ")});`;
  editor.replace(spanOf(first, last), call);
  return { call, declaration: spellBlock(head, spellStatements(tail)) };
}

function spellAnswers(analysis: Analysis, twin: Twin, keys: string, writer: Writer, shared?: SharedCode): string[] {
  const { editor } = writer;
  const { entry, lookups, perKey } = twin;
  const names = new Map<Lookup, string>();
  const statements: string[] = [];
  for (const lookup of lookups) {
    const { batched, keys: list } = lookup;
    const earlier = lookups.find(({ site }) => site === list.from?.site);
    const asked = list.spell(earlier ? `Array.from(${names.get(earlier)}.values())` : keys, editor);
    // A twin that only passes a read on is given distinct keys.
    const prefetch = batched.prefetch(perKey ? spellDistinct(analysis, batched, asked, editor) : asked, writer);
    if (!perKey) return [`return ${prefetch};`];
    const name = writer.parameter(camelCase(batched.noun, "by", batched.keyName));
    names.set(lookup, name);
    statements.push(`const ${name} = ${batched.awaitsItself ? "" : "await "}${prefetch};`);
  }
  const replacements = new Map(
    [...names].map(([it, name]) => [it.site.value, spellLookup(analysis, it, name, editor)]),
  );
  const { head = [], tail = [] } = perKey ?? {};
  const [only] = head;
  const value =
    head.length + tail.length === 1 &&
    only &&
    (ts.isReturnStatement(only) ? only.expression : ts.isExpression(only) && only);
  const parameter = `(${entry.slotName}) =>`;
  const body = value && editor.copy(value, replacements);
  const answer = body
    ? `${parameter} ${body.startsWith("{") ? `(${body})` : body}`
    : spellBlock(
        parameter,
        shared
          ? [...spellStatements(head, replacements), shared.call]
          : spellStatements([...head, ...tail], replacements),
      );
  return [...statements, `return ${answerHelper(editor)}(${keys}, ${answer});`];
}

/** The functions that each change has given a twin. One that it calls twice gets one. */
const twinned = new WeakMap<Editor, Set<FunctionNode>>();

export function addTwin(analysis: Analysis, twin: Twin, change: Editor): void {
  const { entry, place, hoisted, inputs } = twin;
  const editor = change.inFile(place.member.getSourceFile());
  const done = twinned.get(editor) ?? new Set();
  if (place.exists || done.has(entry.callee)) return;
  twinned.set(editor, done.add(entry.callee));

  const writer = writerBeside(entry.callee, editor);
  const keys = keysNameOf(entry, writer);
  const shared = sharedCodeOf(analysis, twin, editor);
  const once = hoisted.map((it) =>
    ts.isIfStatement(it) ? `if (${editor.copy(it.expression)}) return new Map();` : editor.copy(it),
  );
  const signature = `(${spellParameters(analysis, entry, inputs, keys, editor)})${spellResultType(analysis, twin, editor)}`;
  const body = [...once, ...spellAnswers(analysis, twin, keys, writer, shared)];
  const leftOut = twin.perKey
    ? "Leaves out those that only the single call can answer."
    : "Leaves out those without a row.";
  const code = `/** ${place.title} ${leftOut} */\n${spellBlock(spellHead(entry, place, editor) + signature, body)}`;
  editor.addBeside(place.member, shared ? `${code}\n\n${shared.declaration}` : code);
}
