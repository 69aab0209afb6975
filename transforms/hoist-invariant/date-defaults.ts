// `Date`'s locale methods and `Intl.DateTimeFormat` fill in different fields when the options name none.
import { type Analysis, constantValue, isOnlyRead, mayBeNullish, supports, unwrap } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

const DATE = ["year", "month", "day"];
const TIME = ["hour", "minute", "second"];
const SHOWS_DATE = [...DATE, "weekday", "dateStyle"];
const SHOWS_TIME = [...TIME, "dayPeriod", "fractionalSecondDigits", "timeStyle"];

const RULES = new Map([
  ["toLocaleDateString", { enough: SHOWS_DATE, adds: DATE, rejects: "timeStyle" }],
  ["toLocaleTimeString", { enough: SHOWS_TIME, adds: TIME, rejects: "dateStyle" }],
  ["toLocaleString", { enough: [...SHOWS_DATE, ...SHOWS_TIME], adds: [...DATE, ...TIME], rejects: undefined }],
]);

function fieldsOf(analysis: Analysis, options: ts.Expression): string[] | undefined {
  const literal = constantValue(analysis, options);
  if (!ts.isObjectLiteralExpression(literal) || (literal !== unwrap(options) && !isOnlyRead(analysis, literal)))
    return undefined;
  const fields: string[] = [];
  for (const property of literal.properties) {
    const value = ts.isPropertyAssignment(property)
      ? property.initializer
      : ts.isShorthandPropertyAssignment(property) && property.name;
    if (!value || !property.name || ts.isComputedPropertyName(property.name)) return undefined;
    const field = property.name.text;
    // `{ month: undefined }` names no field.
    if ([...SHOWS_DATE, ...SHOWS_TIME].includes(field) && mayBeNullish(analysis, value)) return undefined;
    fields.push(field);
  }
  return fields;
}

/** The fields to add as "numeric" so that a formatter prints what the method does; none if that cannot be told. */
export function defaultsToAdd(analysis: Analysis, method: string, options: ts.Expression): string[] | undefined {
  const rule = RULES.get(method);
  const fields = fieldsOf(analysis, options);
  if (!rule || !fields || fields.some((field) => field === rule.rejects)) return undefined;
  if (fields.some((field) => rule.enough.includes(field))) return [];
  // The constructor's own default is the date.
  if (rule.adds === DATE && !fields.some((field) => SHOWS_TIME.includes(field))) return [];
  return ts.isObjectLiteralExpression(unwrap(options)) || supports(analysis, options, "object-spread")
    ? rule.adds
    : undefined;
}
