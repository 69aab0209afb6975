// The model behind `prisma.user`, its columns, and the extensions that hook into its queries.
import { type Analysis, constantValue } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column, Equality } from "../model.js";
import { isPrismaFile, type Method, symbolOf } from "../shared/callee.js";
import { literalText, propertyType, typedColumn } from "../shared/columns.js";
import { equalitiesIn } from "../shared/filters.js";
import { finalPropertiesOf, namesOf, objectLiteral, option, wordsIn } from "../shared/literals.js";
import { callNamedBy, mentionsOf } from "../shared/project.js";
import { type Model, schemaBeside } from "./schema.js";

export interface Delegate extends Method {
  readonly modelName?: string;
  /** Absent where the generated schema cannot be found. */
  readonly model?: Model;
  readonly provider?: string;
  /** The type of a row's scalar fields. */
  readonly scalars?: ts.Type;
}

export function delegateOf(analysis: Analysis, method: Method): Delegate {
  const { checker } = analysis;
  // Plain and extended delegates both carry their model's types under a symbol index.
  const indexes = checker.indexSignaturesOf(checker.typeBelievingCasts(method.receiver).getNonNullableType());
  const payload = propertyType(analysis, indexes[0]?.type, "types", "payload");
  const modelName = literalText(propertyType(analysis, payload, "name"));
  const file = payload?.getProperty("name")?.declarations?.[0]?.getSourceFile();
  const schema = file && schemaBeside(analysis, file);
  const model = schema?.models.get(modelName ?? "");
  return {
    ...method,
    modelName,
    model,
    provider: schema?.provider,
    scalars: propertyType(analysis, payload, "scalars"),
  };
}

/** Whether a number is a literal integer, or was read from a column of Prisma's that holds no fractions. */
function isWhole(analysis: Analysis, value: ts.Expression): boolean {
  const source = constantValue(analysis, value);
  if (ts.isNumericLiteral(source)) return Number.isInteger(Number(source.text));
  const field = ts.isPropertyAccessExpression(source) ? symbolOf(analysis, source)?.declarations?.[0] : undefined;
  if (!field || !isPrismaFile(analysis, field.getSourceFile())) return false;
  const owner = ts.findAncestor(field, ts.isTypeAliasDeclaration)?.name.text.replace(/^\$|Payload$/g, "") ?? "";
  const { fields = [] } = schemaBeside(analysis, field.getSourceFile()).models.get(owner) ?? {};
  return fields.some(({ name, type }) => name === ts.getNameOfDeclaration(field)?.getText() && type === "Int");
}

function columnOf(analysis: Analysis, delegate: Delegate, name: string, value: ts.Expression): Column | undefined {
  const type = propertyType(analysis, delegate.scalars, name);
  if (!type) return undefined;
  const column = typedColumn(analysis, name, type);
  // A BigInt column also takes a number, and gives a bigint.
  if (column.holds === "bigint") return { ...column, normalise: "String" };
  const isInteger = delegate.model?.fields.some((field) => field.name === name && field.type === "Int") ?? false;
  // Prisma drops a fraction, so 1.5 finds row 1.
  return { ...column, loose: column.loose || !isInteger || !isWhole(analysis, value) };
}

export function valuesIn(analysis: Analysis, delegate: Delegate, object: ts.Expression | undefined): Equality[] {
  return equalitiesIn(analysis, object, (name, value) => columnOf(analysis, delegate, name, value));
}

/** The properties of a filter that hold a compound key: `shelfId_slot: { shelfId, slot }`. */
export function compoundKeysIn(delegate: Delegate, where: ts.Expression | undefined): ts.ObjectLiteralExpression[] {
  const isField = (name: string): boolean => delegate.model?.fields.some((field) => field.name === name) ?? true;
  return finalPropertiesOf(where).flatMap(({ name, value }) =>
    isField(name) || /^(AND|OR|NOT)$/.test(name) || !namesOf(value) ? [] : (objectLiteral(value) ?? []),
  );
}

export function equalitiesOf(analysis: Analysis, delegate: Delegate, where: ts.Expression | undefined): Equality[] {
  const equals = finalPropertiesOf(where).flatMap(({ name, value }) =>
    namesOf(value)?.join() === "equals"
      ? equalitiesIn(analysis, value, (_, key) => columnOf(analysis, delegate, name, key))
      : [],
  );
  return [
    ...[where, ...compoundKeysIn(delegate, where)].flatMap((object) => valuesIn(analysis, delegate, object)),
    ...equals,
  ];
}

const EXTENDING = /\$extends|\$use|defineExtension/;

interface Hooks {
  /** One of the operations, if an extension hooks into it by name. */
  readonly named?: string;
  /** Middleware, `$allOperations`, or an extension whose source is out of sight. */
  readonly general: boolean;
}

function hookedWords({ modelName = "" }: Delegate, extension: ts.Expression | undefined): Set<string> | undefined {
  if (!namesOf(extension)) return undefined;
  const query = option(extension, "query");
  if (query && !objectLiteral(query)) return undefined;
  const groups = [modelName.charAt(0).toLowerCase() + modelName.slice(1), "$allModels"].flatMap(
    (name) => option(query, name) ?? [],
  );
  const keys = [query, ...groups].flatMap(
    (group) => objectLiteral(group)?.properties.flatMap(({ name }) => name ?? []) ?? [],
  );
  return wordsIn(keys);
}

export function hooksOn(analysis: Analysis, delegate: Delegate, operations: readonly string[]): Hooks {
  const isExtended = !delegate.owner.endsWith("Delegate");
  const calls = mentionsOf(analysis, EXTENDING).flatMap((mention) => callNamedBy(mention) ?? []);
  const hooked = calls.map((call) => hookedWords(delegate, call.arguments[0]));
  const named = operations.find((name) => hooked.some((words) => words?.has(name)));
  const general = hooked.some((words) => !words || words.has("$allOperations"));
  // A plain client may still be an extended one behind a cast.
  return isExtended ? { named, general: general || calls.length === 0 } : { general: general || named !== undefined };
}

export function hookAssumptions(hooks: Hooks, single: string, many: string): string[] {
  return hooks.general && single !== many
    ? [`no Prisma extension or middleware treats \`${many}\` differently from \`${single}\``]
    : [];
}
