// Reads the copy of the schema that Prisma generates beside its client.
import type * as PrismaAst from "@mrleebo/prisma-ast";
import { createRequire } from "node:module";
import path from "node:path";
import { type Analysis, cached } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { analysisFs } from "../../../../observed-fs.js";
import type { Engine } from "../../query.js";
import { type Column, domainOf, storageOf, type Table } from "../../schema.js";
import { engineNamed } from "../../shared/engines.js";
import { keyOf, stringOf } from "../../shared/literals.js";

export interface PrismaModel extends Table {
  readonly isView: boolean;
  readonly columns: ReadonlyMap<string, Pick<Column, "storage" | "domain">>;
}

interface Schema {
  readonly engine?: Engine;
  readonly models: ReadonlyMap<string, PrismaModel>;
}

type Block = PrismaAst.Model | PrismaAst.View;
type Attribute = PrismaAst.Attribute | PrismaAst.BlockAttribute;
type Value = PrismaAst.AttributeArgument["value"] | undefined;

function isNode(value: Value): value is Extract<Value, { type: string }> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The argument with this name, or with `orFirst` the one that has none. */
function argumentOf(attribute: Attribute | undefined, name: string, orFirst = false): Value {
  const values = attribute?.args?.map(({ value }) => value) ?? [];
  const named = values.flatMap((value) => (isNode(value) && value.type === "keyValue" ? value : []));
  const unnamed = orFirst ? values.find((value) => !named.some((each) => each === value)) : undefined;
  return named.find(({ key }) => key === name)?.value ?? unnamed;
}

/** A name, a string without its quotes, or the function of `now()` and `id(sort: Desc)`. */
function wordOf(value: Value): string | undefined {
  if (typeof value === "string") return value.replace(/^"|"$/g, "");
  return isNode(value) && value.type === "function" ? value.name : undefined;
}

function attributeOf({ attributes }: PrismaAst.Field, name: string): Attribute | undefined {
  return attributes?.find((attribute) => attribute.name === name && !attribute.group);
}

function fieldsOf({ properties }: Block): PrismaAst.Field[] {
  return properties.filter((property) => property.type === "field");
}

/** The columns of each `@id` and `@@id`, or each `@unique` and `@@unique`. */
function constraintsOf(block: Block, name: "id" | "unique"): string[][] {
  // An index with `where` is partial, and leaves other rows free to repeat.
  const isWhole = (attribute: Attribute | undefined): boolean =>
    attribute?.name === name && !argumentOf(attribute, "where");
  const single = fieldsOf(block).filter((field) => isWhole(attributeOf(field, name)));
  const lists = block.properties.flatMap((property) => {
    const list = property.type === "attribute" && isWhole(property) ? argumentOf(property, "fields", true) : undefined;
    return isNode(list) && list.type === "array" ? [list.args.map((field) => wordOf(field) ?? "")] : [];
  });
  return [...single.map((field) => [field.name]), ...lists];
}

function storedAs(field: PrismaAst.Field): Pick<Column, "storage" | "domain"> {
  const { fieldType, attributes } = field;
  const native = attributes?.find(({ group }) => group === "db")?.name;
  const domain = domainOf(native ?? wordOf(fieldType)) ?? field;
  if (fieldType === "Int" || fieldType === "BigInt")
    return { domain, storage: fieldType === "Int" ? "integer" : "bigint" };
  return { domain, storage: fieldType === "String" && storageOf(native ?? "Text") === "text" ? "text" : "inexact" };
}

function reactsToDelete(field: PrismaAst.Field): boolean {
  const relation = attributeOf(field, "relation");
  const rule = wordOf(argumentOf(relation, "onDelete")) ?? (field.optional ? "SetNull" : "Restrict");
  return argumentOf(relation, "fields") !== undefined && rule !== "Restrict" && rule !== "NoAction";
}

function modelFrom(block: Block, blocks: readonly Block[], models: Schema["models"]): PrismaModel {
  const fields = fieldsOf(block);
  const mapping = block.properties.filter((it) => it.type === "attribute").find(({ name }) => name === "map");
  const ids = constraintsOf(block, "id");
  return {
    library: "prisma",
    name: wordOf(argumentOf(mapping, "name", true)) ?? block.name,
    declaration: block,
    labels: [block.name],
    primaryKey: ids[0] ?? [],
    uniqueKeys: [...ids, ...constraintsOf(block, "unique")],
    timestamp: fields.find((field) => wordOf(argumentOf(attributeOf(field, "default"), "value", true)) === "now")?.name,
    isView: block.type === "view",
    columns: new Map(fields.map((field) => [field.name, storedAs(field)])),
    relations: () =>
      fields.flatMap(({ name, fieldType, array = false }) => {
        const target = typeof fieldType === "string" ? models.get(fieldType) : undefined;
        return target ? { name, target, many: array } : [];
      }),
    dependents: () =>
      blocks
        .filter((other) => fieldsOf(other).some((it) => it.fieldType === block.name && reactsToDelete(it)))
        .flatMap(({ name }) => models.get(name) ?? []),
  };
}

function blocksIn(text: string): PrismaAst.Block[] {
  // The parser takes longer to load than a small run takes, so only a project with Prisma pays for it.
  const { getSchema } = createRequire(import.meta.url)("@mrleebo/prisma-ast") as typeof PrismaAst;
  try {
    return getSchema(text).list;
  } catch {
    // Syntax that is newer than the parser. The models are then out of sight, as they are without a schema.
    return [];
  }
}

/** The parser does not know them, and would give up on the whole schema. */
function withoutBlockComments(text: string): string {
  return text.replace(/"(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[^]*?\*\//g, (token) => (token.startsWith("/*") ? "" : token));
}

export function parseSchema(text: string): Schema {
  const list = text ? blocksIn(withoutBlockComments(text)) : [];
  const blocks = list.filter((block) => block.type === "model" || block.type === "view");
  const models = new Map<string, PrismaModel>();
  for (const block of blocks) models.set(block.name, modelFrom(block, blocks, models));
  const settings = list.flatMap((block) => (block.type === "datasource" ? block.assignments : []));
  const provider = settings.filter((it) => it.type === "assignment").find(({ key }) => key === "provider");
  const engine = engineNamed(wordOf(provider?.value));
  const generators = list.flatMap((block) => (block.type === "generator" ? block.assignments : []));
  const runsOnWorkers = generators.some(
    (it) => it.type === "assignment" && /^(workerd|cloudflare)$/.test(wordOf(it.value) ?? ""),
  );
  return { engine: engine === "sqlite" && runsOnWorkers ? "d1" : engine, models };
}

/** `prisma-client-js` writes schema.prisma beside index.d.ts; `prisma-client` inlines it in internal/class.ts. */
function schemaFile(generated: string): string | undefined {
  const places = ["schema.prisma", "../internal/class.ts", "../internal/class.mts", "../internal/class.js"];
  return places.map((place) => path.join(path.dirname(generated), place)).find((file) => analysisFs.exists(file));
}

function schemaText(file: string, text: string): string {
  if (file.endsWith(".prisma")) return text;
  const inlined = (node: ts.Node): string | undefined =>
    ts.isPropertyAssignment(node) && keyOf(node.name) === "inlineSchema"
      ? stringOf(node.initializer)
      : ts.forEachChild(node, inlined);
  return inlined(ts.createSourceFile(file, text, ts.ScriptTarget.Latest)) ?? "";
}

/** Every file that queries needs the one schema. It is read for each, so that an edit is seen, and parsed once. */
const schemasByFile = new Map<string, { readonly text: string; readonly schema: Schema }>();

/** `generated` is the file that declares a model's types. */
export const schemaBeside = cached((_: Analysis, generated: ts.SourceFile): Schema => {
  const file = schemaFile(generated.fileName) ?? "";
  const text = file && analysisFs.read(file).toString();
  const known = schemasByFile.get(file);
  if (known?.text === text) return known.schema;
  const schema = parseSchema(text && schemaText(file, text));
  schemasByFile.set(file, { text, schema });
  return schema;
});
