// When the database answers as the JavaScript did: which rows a limit keeps, and which a condition matches.
import {
  allOf,
  constantValue,
  mayBeNullish,
  mention,
  numberOf,
  partsOf,
  type Proof,
  PROVEN,
  refuted,
  stating,
  typeOf,
  unwrap,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { fitsColumn } from "../rules/key-origins.js";
import { keyComparisonOf } from "../rules/keys.js";
import type { Column } from "../schema.js";
import { libraryCall } from "../shared/callee.js";
import { equality } from "../shared/filters.js";
import { elementsOf, isFullyNamed, propertiesOf, stringOf } from "../shared/literals.js";
import { itemType, propertyType, typedColumn } from "../shared/types.js";
import type { Condition, Subject } from "./model.js";
import { rowOf } from "./shared.js";

/** Every integer column holds this. */
const SMALLEST_RANGE = 127;
const INTEGERS = ["integer", "asDeclared", "unchecked"];
const NULLISH = ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Any | ts.TypeFlags.Unknown;

function typesOf(subject: Subject, field: string): readonly ts.Type[] {
  const type = propertyType(subject.analysis, rowOf(subject), field);
  return type ? partsOf(subject.analysis, type) : [];
}

function mayBeNull(subject: Subject, field: string): boolean {
  const { strict, strictNullChecks = strict } = subject.analysis.options;
  const types = typesOf(subject, field);
  return !strictNullChecks || types.length === 0 || types.some(({ flags }) => flags & NULLISH);
}

/** The columns of the query's own table that one part of its order certainly sorts by. */
function sortedBy(subject: Subject, part: ts.Expression): string[] {
  const { analysis, read } = subject;
  const node = unwrap(part);
  if (isFullyNamed(node)) return propertiesOf(node).flatMap(({ name, value }) => (isDirection(value) ? name : []));
  const elements = elementsOf(node);
  // Sequelize's `["id", "DESC"]`, as against its `[Author, "id"]`.
  if (elements && ts.isArrayLiteralExpression(node.parent))
    return elements.length === 1 || isDirection(elements[1]) ? sortedBy(subject, elements[0] as ts.Expression) : [];
  if (elements) return elements.flatMap((each) => sortedBy(subject, each));
  const wrapped = libraryCall(analysis, node, "drizzle-orm");
  if (wrapped?.args[0] && /^(?:asc|desc)$/.test(wrapped.name)) return sortedBy(subject, wrapped.args[0]);
  if (ts.isPropertyAccessExpression(node) && read.table.library === "drizzle-orm") return [node.name.text];
  return (
    stringOf(node)
      ?.split(" ")
      .map((word) => word.replace(/^-/, "")) ?? []
  );
}

function isDirection(value: ts.Expression | undefined): boolean {
  return !!value && (/^(?:asc|desc)/i.test(stringOf(value) ?? "") || numberOf(value) !== undefined);
}

/** A limit lets the database sort in another way, so rows that tie may come in another order. */
export function limitKeepsOrder(subject: Subject): Proof {
  const { order, table, includes } = subject.read;
  const columns = order.filter(ts.isExpression).flatMap((part) => sortedBy(subject, part));
  const unique = (table.uniqueKeys ?? []).filter((key) => !key.some((name) => mayBeNull(subject, name)));
  const isTotal =
    !includes.some(({ kind }) => kind === "join") &&
    [table.primaryKey, ...unique].some((key) => key.length > 0 && key.every((name) => columns.includes(name)));
  if (isTotal) return PROVEN;
  return stating(`it does not matter which rows come first${order.length > 0 ? " among those that tie" : ""}`);
}

function comparesNumber(subject: Subject, column: Column, value: ts.Expression, isExact: boolean): Proof {
  if (!INTEGERS.includes(column.storage)) return refuted(`\`${column.name}\` is not an integer`);
  const known = numberOf(constantValue(subject.analysis, value));
  if (known !== undefined && !Number.isInteger(known)) return refuted("the value has a fraction");
  const fits = known !== undefined && Math.abs(known) <= SMALLEST_RANGE;
  return fits || isExact ? PROVEN : stating(`${mention(value)} is a whole number that \`${column.name}\` can hold`);
}

function comparesText(subject: Subject, column: Column, given: readonly ts.Type[], isLoose: boolean): Proof {
  // Each stored value is one of a few that differ by more than case, so no collation can confuse them.
  const members = typesOf(subject, column.name).filter(({ flags }) => !(flags & NULLISH));
  const texts = members.flatMap((type) => (type.isStringLiteral() ? type.value : []));
  const isMember = (type: ts.Type): boolean => type.isStringLiteral() && texts.includes(type.value);
  const isClosed = texts.length > 0 && new Set(texts.map((text) => text.trim().toLowerCase())).size === members.length;
  if (isClosed && given.every(isMember)) return PROVEN;
  if (!["text", "asDeclared", "unchecked"].includes(column.storage))
    return refuted(`the database compares \`${column.name}\` by its type or collation, not as JavaScript does`);
  const isExact = !isLoose || subject.read.client.engine === "mongodb";
  return isExact ? PROVEN : stating(`the database compares \`${column.name}\` exactly, letter case included`);
}

/** PostgreSQL refuses text with a NUL in it, which the test in JavaScript simply did not find. */
function isStorable({ analysis, read }: Subject, column: Column, value: ts.Expression): Proof {
  const isLiteral = partsOf(analysis, typeOf(analysis, value)).every((type) => type.isStringLiteral());
  const isAccepted = isLiteral || read.client.engine !== "postgres" || fitsColumn(analysis, value, column);
  return isAccepted ? PROVEN : stating(`${mention(value)} has no NUL character, which PostgreSQL refuses`);
}

/** `ids.includes(row.id)` */
function matchesList(subject: Subject, column: Column, list: ts.Expression): Proof {
  const { analysis, read } = subject;
  const type = typeOf(analysis, list);
  // Most libraries' types ask for an array that can change.
  if (!type.getProperty("push") || mayBeNullish(analysis, list)) return refuted(`${mention(list)} is no plain array`);
  const written = elementsOf(list);
  const items = written?.map((each) => typeOf(analysis, each)) ?? partsOf(analysis, itemType(analysis, type));
  if (items.some((item) => item.flags & NULLISH || typedColumn(analysis, column.name, item).holds !== column.holds))
    return refuted(`the items of ${mention(list)} are not all of the column's type`);
  const fits = written ? PROVEN : stating(`${mention(list)} is short enough for one query`);
  if (column.holds === "string")
    return allOf(fits, comparesText(subject, column, items, keyComparisonOf(read, equality(column, list)).loose));
  if (column.holds !== "number") return refuted(`the database compares \`${column.name}\` in its own way`);
  if (written) return allOf(...written.map((each) => comparesNumber(subject, column, each, false)));
  if (!INTEGERS.includes(column.storage)) return refuted(`\`${column.name}\` is not an integer`);
  return allOf(fits, stating(`${mention(list)} has only whole numbers that \`${column.name}\` can hold`));
}

/** Whether the database keeps the rows that the test in JavaScript kept. */
export function matchesAlike(subject: Subject, column: Column | undefined, condition: Condition): Proof {
  const { analysis, read } = subject;
  const { field, operator, value } = condition;
  if (!column || column.hiddenBy) return refuted(`\`${field}\` is not a plain column`);
  if (column.holds === "object" || column.holds === "unknown") return refuted(`\`${field}\` has no simple type`);
  if (value === undefined) return PROVEN;
  if (operator === "in" && typeof value === "object") return matchesList(subject, column, value);
  // In JavaScript `null !== 5` and `null < 5`. SQL drops the row.
  const bound = typeof value === "object" ? numberOf(value) : undefined;
  const dropsNull = operator === "=" ? !(value === false) : operator === ">" && bound !== undefined && bound >= 0;
  if (!dropsNull && mayBeNull(subject, field)) return refuted(`SQL drops the rows whose \`${field}\` is NULL`);
  if (typeof value === "boolean") return column.holds === "boolean" ? PROVEN : refuted(`\`${field}\` is no boolean`);
  // Prisma and TypeORM drop a condition whose value is undefined.
  if (mayBeNullish(analysis, value)) return refuted(`${mention(value)} may be missing`);
  if (typedColumn(analysis, field, typeOf(analysis, value)).holds !== column.holds)
    return refuted(`${mention(value)} is not of the column's type`);
  const { loose, mayReject } = keyComparisonOf(read, equality(column, value));
  const isEquality = operator === "=" || operator === "<>";
  if (column.holds === "number")
    return comparesNumber(subject, column, value, operator === "=" && !loose && !mayReject);
  if (column.holds === "string" && isEquality)
    return allOf(
      comparesText(subject, column, partsOf(analysis, typeOf(analysis, value)), loose),
      isStorable(subject, column, value),
    );
  return column.holds === "boolean" && isEquality ? PROVEN : refuted(`the database orders \`${field}\` in its own way`);
}
