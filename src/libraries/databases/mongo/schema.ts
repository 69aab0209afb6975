// What the source says about a Mongoose model: its schema, its unique indexes and its middleware.
import { type Analysis, cached, constantValue, methodCall, nodesOfKind } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { libraryCall } from "../shared/callee.js";
import { decoratedMembers, decoratorOption, lineageOf } from "../shared/classes.js";
import { instanceTypeOf, typeArgumentsOf } from "../shared/columns.js";
import {
  constantString,
  isFalse,
  isTrue,
  namesOf,
  option,
  propertiesOf,
  stringOf,
  wordsIn,
} from "../shared/literals.js";
import { named } from "../shared/tables.js";
import type { Collection } from "./documents.js";

export interface Model extends Collection {
  /** The file that defines its schema. */
  readonly file?: ts.SourceFile;
  /** The fields that queries leave out unless asked. */
  readonly unselected: readonly string[];
  /** The fields with a getter or a setter of the project's. Setters run on a filter's values too. */
  readonly computed: readonly string[];
  /** The text fields whose values are respelled, in a filter too. */
  readonly respelled: readonly string[];
}

interface Field {
  readonly name: string;
  setting(name: string): ts.Expression | undefined;
}

/** The `model("User", schema)` behind an expression, also in `models.User ?? model(…)`. */
function modelCall(analysis: Analysis, model: ts.Expression): readonly ts.Expression[] {
  const value = constantValue(analysis, model);
  const call = libraryCall(analysis, ts.isBinaryExpression(value) ? value.right : value, "mongoose");
  return call?.name === "model" ? call.args : [];
}

function uniqueIndexes(schema: ts.Expression | undefined, file: ts.SourceFile): string[][] {
  return nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).flatMap((call) => {
    const [fields, options] = call.arguments;
    const method = methodCall(call);
    const isOwn = method?.name === "index" && method.receiver.getText() === schema?.getText();
    const names =
      isOwn && isTrue(option(options, "unique")) && !option(options, "partialFilterExpression") && namesOf(fields);
    return names ? [names] : [];
  });
}

/** The fields of `schema.path("price").get(…)`. */
function pathsWithAccessors(file: ts.SourceFile): string[] {
  return nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).flatMap((call) => {
    const method = methodCall(call);
    if (method?.name !== "get" && method?.name !== "set") return [];
    let link = methodCall(method.receiver);
    while (link && link.name !== "path") link = methodCall(link.receiver);
    return stringOf(link?.call.arguments[0]) ?? [];
  });
}

/** `IUser`, `UserDocument` and `User` are one collection. */
function documentName(type: ts.Type | undefined): string | undefined {
  const name = (type?.aliasSymbol ?? type?.getSymbol())?.name ?? "";
  return /^(__|(Hydrated)?Document$|Flat|Obtain|Infer|Resolve|IfEquals)/.test(name)
    ? undefined
    : name.replace(/^I(?=[A-Z])|(?<=.)Doc(ument)?$/g, "") || undefined;
}

export const modelOf = cached((analysis: Analysis, receiver: ts.Expression): Model => {
  const [name, schema] = modelCall(analysis, receiver);
  const made = schema && constantValue(analysis, schema);
  const [raw] = typeArgumentsOf(analysis, analysis.checker.typeBelievingCasts(receiver));
  const document = instanceTypeOf(analysis, receiver) ?? raw;
  const definition = made && ts.isNewExpression(made) ? made.arguments?.[0] : undefined;
  // NestJS declares a schema as a class with `@Prop`.
  const members = document ? decoratedMembers(analysis, document) : [];
  const fields: Field[] = [
    ...propertiesOf(definition).map((field) => ({
      name: field.name,
      setting: (key: string) => option(field.value, key),
    })),
    ...members.map((member) => ({
      name: member.name,
      setting: (key: string) => decoratorOption(member.decorations, key),
    })),
  ];
  const file = (made ?? (document && lineageOf(analysis, document)[0]))?.getSourceFile();
  const unique = fields.filter((field) => isTrue(field.setting("unique"))).map((field) => [field.name]);
  const having = (...settings: string[]): string[] =>
    fields
      .filter((field) => settings.some((key) => field.setting(key) && !isFalse(field.setting(key))))
      .map((field) => field.name);
  // A discriminator's documents are in its base's collection.
  const derivation = methodCall(constantValue(analysis, receiver));
  const base = derivation?.name === "discriminator" ? modelOf(analysis, derivation.receiver) : undefined;
  return {
    table: base ? base.table : named(documentName(raw) ?? constantString(analysis, name)).table,
    document,
    uniqueKeys:
      definition && file ? [...unique, ...uniqueIndexes(schema, file)] : unique.length > 0 ? unique : undefined,
    unselected: fields.filter((field) => isFalse(field.setting("select"))).map((field) => field.name),
    computed: [...having("get", "set"), ...(file ? pathsWithAccessors(file) : [])],
    respelled: having("lowercase", "uppercase", "trim"),
    file,
  };
});

/** Whether the first argument of `pre` or `post` names the operation, as `"find"`, `["find"]` and `/^find/` do. */
function selects(analysis: Analysis, selector: ts.Expression, operation: string): boolean {
  const value = constantValue(analysis, selector);
  if (ts.isArrayLiteralExpression(value)) return value.elements.some((each) => selects(analysis, each, operation));
  if (!ts.isRegularExpressionLiteral(value)) return wordsIn([value]).has(operation);
  const end = value.text.lastIndexOf("/");
  try {
    return new RegExp(value.text.slice(1, end), value.text.slice(end + 1)).test(operation);
  } catch {
    // Syntax that this Node does not have.
    return true;
  }
}

/** The calls with which the schema's file registers middleware for an operation. */
export function middlewareCalls(analysis: Analysis, { file }: Model, operation: string): ts.CallExpression[] {
  return (file ? nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression) : []).filter((call) => {
    const [selector] = call.arguments;
    return /^(pre|post)$/.test(methodCall(call)?.name ?? "") && selector && selects(analysis, selector, operation);
  });
}

/** The first of these operations that has middleware. */
export function middlewareOf(analysis: Analysis, model: Model, operations: readonly string[]): string | undefined {
  return operations.find((operation) => middlewareCalls(analysis, model, operation).length > 0);
}
