// Adds the batch form of a wrapper beside it, for a caller that cannot reach the wrapper's client.
import {
  type CallFrame,
  contains,
  declarationOf,
  hasModifier,
  isJavaScript,
  isReference,
  receiverAt,
  spellType,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Editor, plural, spellBlock } from "../../../src/edit/index.js";
import { type Batch, type Equality, spellerAt } from "../../../src/libraries/databases/index.js";
import type { BatchContext } from "../context.js";
import { spellKeysType } from "../emit/key-syntax.js";
import { batchNameOf } from "../emit/names.js";
import { specifierFor, type Target, transplant } from "./frames.js";
import type { Writer } from "./model.js";
import { needsOf } from "./query-inputs.js";

type Parameter = ts.ParameterDeclaration | ts.BindingElement;

/** The function to add, and how the loop's file calls it. */
export interface Addition {
  readonly name: string;
  /** The arguments that the loop's call passes on to it. */
  readonly args: readonly ts.Expression[];
  /** Adds the function, and spells a call of it. */
  call(keys: string, writer: Writer): string;
}

interface BatchPlan {
  readonly target: Target;
  readonly frame: CallFrame;
  readonly member: ts.Node;
  readonly batch: Batch;
  readonly keysName: string;
  readonly keysType: string;
  readonly parameters: readonly Parameter[];
  /** Those of the wrapper's constants that the batch needs. */
  readonly constants: readonly ts.Node[];
}

export function additionFor(
  context: BatchContext,
  [frame, ...inner]: readonly CallFrame[],
  batch: Batch,
  keys: readonly Equality[],
): Addition | undefined {
  const { analysis, site } = context;
  const member = frame && memberOf(frame.function);
  if (!frame || !member || frame.function.typeParameters) return undefined;
  const constants = new Map([...frame.bindings].filter(([declaration]) => ts.isVariableDeclaration(declaration)));
  const target = { analysis, frames: inner, at: frame.function.body };
  const needs = needsOf(target, batch, constants);
  const used = new Set(needs.outside.filter(isReference).map((name) => declarationOf(analysis, name)));
  const parameters = [...frame.bindings.keys()].filter(
    (it): it is Parameter => !ts.isVariableDeclaration(it) && used.has(it as Parameter),
  );
  const usedConstants = [...constants.keys()].filter((it) => used.has(it as ts.Declaration));
  const keysType = typeOfKeys(target, keys);
  const keysName = keys.length > 1 ? "keys" : plural(keys[0]?.column.name ?? "key");
  const plan = {
    target,
    frame,
    member,
    batch,
    keysName,
    keysType: keysType ?? "",
    parameters,
    constants: usedConstants,
  };
  const named = nameFor(context, plan, keys);
  const module = specifierFor(analysis, member.getSourceFile(), site.call.getSourceFile());
  const receiver = receiverAt(site);
  const isInReach = receiver ?? module ?? member.getSourceFile() === site.call.getSourceFile();
  if (needs.unreachable.length > 0 || keysType === undefined || !named || !isInReach) return undefined;
  if (parameters.some((it) => spellParameter(plan, it, (node) => node.getText()) === undefined)) return undefined;

  const { name, comment, exists } = named;
  const args = parameters.map((parameter) => frame.bindings.get(parameter));
  const given = (arg: ts.Expression | undefined): arg is ts.Expression => !!arg && !contains(frame.function, arg);
  return {
    name,
    args: args.filter(given),
    call(list, writer) {
      const { editor } = writer;
      const there = editor.inFile(member.getSourceFile());
      if (!exists) there.addBeside(member, `${comment}\n${spellFunction(there, plan, name)}`);
      const passed = args
        .slice(0, args.findLastIndex(given) + 1)
        .map((arg) => (given(arg) ? writer.copy(arg) : "undefined"));
      const imported = module === undefined || receiver ? name : editor.importName(module, name, context.anchor);
      return `${receiver ? `${writer.operand(receiver)}.` : ""}${imported}(${[list, ...passed].join(", ")})`;
    },
  };
}

/** The class member, object member or top-level statement that declares the wrapper. */
function memberOf(wrapper: ts.Node): ts.Node | undefined {
  const { parent } = wrapper;
  if (ts.isMethodDeclaration(wrapper)) return wrapper;
  if (ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent)) return parent;
  const statement = ts.isVariableDeclaration(parent) ? parent.parent.parent : wrapper;
  return ts.isSourceFile(statement.parent) && !hasModifier(statement, ts.SyntaxKind.DefaultKeyword)
    ? statement
    : undefined;
}

function typeOfKeys({ analysis, at }: Target, keys: readonly Equality[]): string | undefined {
  if (isJavaScript(at)) return "";
  const typeOf = ({ value }: Equality): ts.Type => analysis.checker.typeBelievingCasts(value).getNonNullableType();
  return spellKeysType(
    analysis,
    keys.map((key) => [key.column.name, typeOf(key)]),
    at,
  );
}

/** A free name, or that of the function which an earlier change added for the same keys. */
function nameFor(
  { analysis, site }: BatchContext,
  { frame, member }: BatchPlan,
  keys: readonly Equality[],
): { name: string; comment: string; exists: boolean } | undefined {
  const single = ts.getNameOfDeclaration(frame.function)?.getText();
  if (!single || !/^\w+$/.test(single)) return undefined;
  const comment = `/** The rows behind \`${single}\`, for many values of ${keys.map((it) => `\`${it.column.name}\``).join(" and ")} at once. */`;
  const receiver = receiverAt(site);
  for (const name of new Set([batchNameOf(single), `${single}Batch`])) {
    const taken = ts.isSourceFile(member.parent)
      ? analysis.checker.resolveName(name, member, ts.SymbolFlags.Value | ts.SymbolFlags.Alias)
      : receiver && analysis.checker.typeBelievingCasts(receiver).getProperty(name);
    const text = taken && analysis.checker.exportSymbolOf(taken).valueDeclaration?.getFullText();
    if (!taken || text?.includes(comment)) return { name, comment, exists: taken !== undefined };
  }
  return undefined;
}

function spellParameter(
  { target }: BatchPlan,
  parameter: Parameter,
  copy: (node: ts.Node) => string,
): string | undefined {
  if (ts.isParameter(parameter) && (parameter.type ?? parameter.initializer)) return copy(parameter);
  const { analysis, at } = target;
  const fallback = parameter.initializer ? ` = ${copy(parameter.initializer)}` : "";
  if (isJavaScript(at)) return copy(parameter.name) + fallback;
  const type = spellType(analysis, analysis.checker.typeBelievingCasts(parameter), at);
  return (
    type && `${copy(parameter.name)}: ${type}${type.endsWith("undefined") && !fallback ? " = undefined" : fallback}`
  );
}

function spellFunction(editor: Editor, plan: BatchPlan, name: string): string {
  const { target, member, batch, keysName, keysType, parameters } = plan;
  const copy = transplant(target, editor, editor.copy);
  const query = batch.query(keysName, spellerAt(editor, target.at, { copy, parameter: (wanted) => wanted }));
  const prelude = plan.constants.map((it) => `const ${editor.copy(it)};`);
  const signature = [keysName + keysType, ...parameters.map((it) => spellParameter(plan, it, editor.copy))].join(", ");
  const kept = (ts.canHaveModifiers(member) ? (ts.getModifiers(member) ?? []) : []).map((it) => it.getText());
  const modifiers = kept.filter((word) => /^(export|public|protected|private|static)$/.test(word));
  const head = [...modifiers, "async", ...(ts.isStatement(member) ? ["function"] : []), name].join(" ");
  return spellBlock(`${head}(${signature})`, [...prelude, `return ${query};`]);
}
