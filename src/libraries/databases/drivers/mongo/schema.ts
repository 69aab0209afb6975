// What the source says about a Mongoose model: its schema, its unique indexes and its middleware.
import {
  type Analysis,
  cached,
  constantValue,
  methodCall,
  nodesOfKind,
  sameSyntax,
} from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Table } from "../../schema.js";
import { libraryCall } from "../../shared/callee.js";
import { decoratedMembers, decoratorOption, lineageOf } from "../../shared/classes.js";
import {
  constantString,
  isFalse,
  isTrue,
  keyOf,
  namesOf,
  option,
  propertiesOf,
  stringOf,
} from "../../shared/literals.js";
import { filesMatching } from "../../shared/project.js";
import { instanceTypeOf, typeArgumentsAt } from "../../shared/types.js";
import { type Collection, collectionFrom } from "./documents.js";

export interface MongooseModel extends Collection {
  /** The calls in the files that may define its schema. */
  readonly calls: readonly ts.CallExpression[];
  readonly isSchemaSeen: boolean;
  readonly hasPlugins: boolean;
  /** The fields whose values a setter or a rule such as `lowercase` changes, in a filter too. */
  readonly respelled: readonly string[];
}

interface SchemaPath {
  readonly name: string;
  setting(name: string): ts.Expression | undefined;
}

function uniqueIndexes(schema: ts.Expression, calls: readonly ts.CallExpression[]): string[][] {
  return calls.flatMap((call) => {
    const [fields, options] = call.arguments;
    const method = methodCall(call);
    const isOwn = method?.name === "index" && sameSyntax(method.receiver, schema);
    const names =
      isOwn && isTrue(option(options, "unique")) && !option(options, "partialFilterExpression") && namesOf(fields);
    return names ? [names] : [];
  });
}

/** The fields of `schema.path("price").get(…)`. */
function pathsWithAccessors(calls: readonly ts.CallExpression[]): string[] {
  return calls.flatMap((call) => {
    const method = methodCall(call);
    if (method?.name !== "get" && method?.name !== "set") return [];
    let link = methodCall(method.receiver);
    while (link && link.name !== "path") link = methodCall(link.receiver);
    return stringOf(link?.call.arguments[0]) ?? [];
  });
}

const TYPED_SCHEMA = /Schema\s*[</]/;

/** For a model that is passed in: the files that declare its documents' type, or a `new Schema<…>` of that type. */
function filesAbout(analysis: Analysis, { rowType }: Table): ts.SourceFile[] {
  if (!rowType) return [];
  const isOfType = ({ typeArguments }: ts.NewExpression): boolean =>
    typeArguments?.some((it) => ts.isTypeReferenceNode(it) && keyOf(it.typeName) === rowType.name) ?? false;
  const schemas = filesMatching(analysis, TYPED_SCHEMA).filter((file) =>
    nodesOfKind<ts.NewExpression>(file, ts.SyntaxKind.NewExpression).some(isOfType),
  );
  return [...new Set([...(rowType.declarations ?? []).map((it) => it.getSourceFile()), ...schemas])];
}

export const mongooseModelOf = cached((analysis: Analysis, receiver: ts.Expression): MongooseModel => {
  const value = constantValue(analysis, receiver);
  // Also in `models.User ?? model(…)`.
  const maker = libraryCall(analysis, ts.isBinaryExpression(value) ? value.right : value, "mongoose");
  const [name, schema, stored] = maker?.name === "model" ? maker.args : [];
  const made = schema && constantValue(analysis, schema);
  const [definition, options] = (made && ts.isNewExpression(made) && made.arguments) || [];
  const [raw] = typeArgumentsAt(analysis, receiver);
  const document = instanceTypeOf(analysis, receiver) ?? raw;
  // NestJS declares a schema as a class with `@Prop`.
  const members = document ? decoratedMembers(analysis, document) : [];
  const [declared] = document ? lineageOf(analysis, document) : [];
  const paths: SchemaPath[] = [
    ...propertiesOf(definition).map((it) => ({ name: it.name, setting: (key: string) => option(it.value, key) })),
    ...members.map((it) => ({ name: it.name, setting: (key: string) => decoratorOption(it.decorations, key) })),
  ];
  const own = collectionFrom("mongoose", raw, {
    name: constantString(analysis, stored ?? option(options, "collection")),
    declaration: schema && maker?.call,
    labels: [constantString(analysis, name), declared?.name?.text].flatMap((it) => it ?? []),
  });
  const source = made ?? declared;
  const files = source ? [source.getSourceFile()] : filesAbout(analysis, own);
  const calls = files.flatMap((file) => nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression));
  const having = (test: (setting: ts.Expression) => boolean, ...keys: string[]): string[] =>
    paths.filter((path) => keys.flatMap((key) => path.setting(key) ?? []).some(test)).map((path) => path.name);
  const isSet = (setting: ts.Expression): boolean => !isFalse(setting);
  const unique = [
    ...having(isTrue, "unique").map((it) => [it]),
    ...(schema && definition ? uniqueIndexes(schema, calls) : []),
  ];
  const [computed, unselected] = [
    [...having(isSet, "get", "set"), ...pathsWithAccessors(calls)],
    having(isFalse, "select"),
  ];
  return {
    // A discriminator's documents are in its base's collection.
    ...(maker?.name === "discriminator" && maker.receiver ? mongooseModelOf(analysis, maker.receiver) : own),
    document,
    uniqueKeys: definition || unique.length > 0 ? [["_id"], ...unique] : undefined,
    hiddenBy: (field) =>
      unselected.includes(field) ? "unselected" : computed.includes(field) ? "accessor" : undefined,
    respelled: [...computed, ...having(isSet, "lowercase", "uppercase", "trim")],
    calls,
    isSchemaSeen: source !== undefined,
    hasPlugins: calls.some((call) => methodCall(call)?.name === "plugin"),
  };
});

/** Whether the first argument of `pre` or `post` may name the operation, as `"find"`, `["find"]` and `/^find/` do. */
function selects(analysis: Analysis, selector: ts.Expression, operation: string): boolean {
  const value = constantValue(analysis, selector);
  if (ts.isArrayLiteralExpression(value)) return value.elements.some((each) => selects(analysis, each, operation));
  if (!ts.isRegularExpressionLiteral(value)) return (constantString(analysis, value) ?? operation) === operation;
  const end = value.text.lastIndexOf("/");
  try {
    return new RegExp(value.text.slice(1, end), value.text.slice(end + 1)).test(operation);
  } catch {
    // Syntax that this Node does not have.
    return true;
  }
}

/** The functions that the schema's file registers as middleware for an operation. */
export function handlersFor(analysis: Analysis, { calls }: MongooseModel, operation: string): ts.Expression[] {
  return calls.flatMap((call) => {
    const [selector] = call.arguments;
    const isHook =
      /^(pre|post)$/.test(methodCall(call)?.name ?? "") && selector && selects(analysis, selector, operation);
    return isHook ? call.arguments.slice(-1) : [];
  });
}

/** The first of these operations that has middleware. */
export function middlewareOf(
  analysis: Analysis,
  model: MongooseModel,
  operations: readonly string[],
): string | undefined {
  return operations.find((operation) => handlersFor(analysis, model, operation).length > 0);
}
