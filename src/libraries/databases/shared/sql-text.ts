// The little that is read from SQL written as text. It is split into words, and a word that is not known is a doubt.
import {
  type Analysis,
  constantValue,
  functionOf,
  hasNode,
  isBinary,
  isMemberAccess,
  isPrimitive,
  isReference,
  methodCall,
  returnedValues,
  typeOf,
  unwrap,
  walkCode,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { blockedBy, blockedIf, type Obstacle } from "../obstacles.js";
import type { Field } from "../query.js";
import { keyOf, option, stringOf } from "./literals.js";

const set = (words: string): ReadonlySet<string> => new Set(words.split(" "));

const AGGREGATES = set("count sum avg min max array_agg json_agg jsonb_agg string_agg group_concat bool_and bool_or");
const ROW_FUNCTIONS = set("lower upper length coalesce concat cast trim abs round");
/** What else may stand before a parenthesis in a SELECT that has no effect. */
const HARMLESS = set(
  "select from join on using where and or not in exists any all some as over filter by having when then else union lateral " +
    "values distinct array row between like varchar numeric decimal nullif ifnull greatest least floor ceil substring " +
    "replace now date date_trunc extract to_char unnest row_number rank json_build_object jsonb_build_object " +
    "to_tsquery to_tsvector plainto_tsquery websearch_to_tsquery ts_rank json_extract jsonb_array_elements " +
    "json_each json_array json_object json_group_array json_array_length jsonb_array_length to_json to_jsonb row_to_json " +
    "array_length array_position cardinality strftime datetime julianday unixepoch date_part date_format to_timestamp " +
    "age year month day if iif substr instr position split_part left right ltrim rtrim char_length concat_ws md5 " +
    "regexp_replace unaccent similarity word_similarity ts_headline ts_rank_cd match against dense_rank lag lead mod power sqrt",
);
const EFFECTS = set("insert update delete merge into share lock");
const RANDOM = set("random rand newid uuid gen_random_uuid uuid_generate_v4 randomblob dbms_random");
const ACTING = /^(nextval|setval|set_config|get_lock|release_lock|sleep|pg_(sleep|notify|\w*advisory\w+))$/;

/** The text of a string or a template, with `?` for each value in it. Undefined where it is out of sight. */
export function sqlOf(expression: ts.Expression): string | undefined {
  const node = unwrap(expression);
  if (ts.isTaggedTemplateExpression(node)) return sqlOf(node.template);
  if (ts.isTemplateExpression(node))
    return [node.head, ...node.templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join(" ? ");
  if (!isBinary(node, ts.SyntaxKind.PlusToken)) return stringOf(node);
  return [node.left, node.right].map((part) => sqlOf(part) ?? " ? ").join("");
}

/** Words in lower case, and other characters one by one. Quoted text counts too: engines differ on where it ends. */
export function tokensOf(sql: string): string[] {
  return sql.toLowerCase().match(/\w+|[^\s"`]/g) ?? [];
}

function functionsIn(tokens: readonly string[]): string[] {
  return tokens.filter((token, i) => tokens[i + 1] === "(" && /^\w/.test(token));
}

function isHarmless(name: string): boolean {
  return [AGGREGATES, ROW_FUNCTIONS, HARMLESS].some((known) => known.has(name));
}

/** The words of a SELECT. Undefined for any other text, and for text out of sight: those may write anywhere. */
export function selectIn(analysis: Analysis, sql: ts.Expression | undefined): string[] | undefined {
  const value = sql && constantValue(analysis, sql);
  const tokens = tokensOf((value && sqlOf(option(value, "text") ?? option(value, "sql") ?? value)) ?? "");
  const first = tokens.find((token) => token !== "(");
  const isSelect = (first === "select" || first === "with") && tokens.includes("from");
  return isSelect && !tokens.some((token) => EFFECTS.has(token)) ? tokens : undefined;
}

/** Whether a statement is made of parts or by a call, and no text in sight there writes or locks. */
export function isBuiltWithoutEffects(analysis: Analysis, sql: ts.Expression): boolean {
  const made = constantValue(analysis, sql);
  const hasEffect = (node: ts.Node): boolean =>
    (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) &&
    tokensOf(node.text).some((word) => EFFECTS.has(word) || ACTING.test(word) || /^call$|(^|_)(un)?lock/.test(word));
  return !ts.isTemplateLiteral(made) && !ts.isStringLiteral(made) && !hasNode(made, hasEffect);
}

/** Whether a template is a SELECT whose functions are at worst unknown, as `convert_tz` may be and `nextval` is not. */
export function presumablyOnlySelects(analysis: Analysis, template: ts.Node | undefined): boolean {
  const tokens = template && ts.isTaggedTemplateExpression(template) ? selectIn(analysis, template) : undefined;
  const isActing = (name: string): boolean =>
    ACTING.test(name) || /lock|refresh|create|insert|update|delete/.test(name);
  return tokens !== undefined && !unknownFunctionsIn(tokens).some(isActing);
}

export function unknownFunctionsIn(tokens: readonly string[]): string[] {
  return functionsIn(tokens).filter((name) => !isHarmless(name));
}

export function isAggregateName(name: string): boolean {
  return /^(count|countAll|sum|avg|min|max|agg|jsonAgg)(Distinct)?$/.test(name);
}

/** What a selected fragment gives: a value for each row, or one for all rows. Undefined where that cannot be told. */
export function fragmentKind(fragment: ts.Expression): Field["kind"] | undefined {
  const tokens = tokensOf(sqlOf(fragment) ?? "select");
  if (["over", "select", "distinct"].some((word) => tokens.includes(word))) return undefined;
  const functions = functionsIn(tokens);
  if (!functions.some((name) => AGGREGATES.has(name)))
    return functions.every((name) => ROW_FUNCTIONS.has(name)) ? "perRow" : undefined;
  return functions.every(isHarmless) ? "aggregate" : undefined;
}

/** Whether the text has one of these words. Text that is out of sight may. */
export function mayHaveWord(sql: ts.Expression | undefined, ...words: string[]): boolean {
  const text = sql && sqlOf(sql);
  return text === undefined || tokensOf(text).some((token) => words.includes(token));
}

/** Whether it is `` sql`…` `` or `raw("…")`, and may have an OR. */
function isFragmentWithOr(node: ts.Node): boolean {
  if (ts.isTaggedTemplateExpression(node)) return mayHaveWord(node, "or");
  return ts.isCallExpression(node) && methodCall(node)?.name === "raw" && mayHaveWord(node.arguments[0], "or");
}

/** The fragments that a constant holds, or that a function of the project's returns. */
function fragmentsBehind(analysis: Analysis, node: ts.Node): ts.Expression[] {
  if (!isReference(node) && !isMemberAccess(node) && !ts.isCallExpression(node)) return [];
  const value = constantValue(analysis, node);
  const maker = ts.isCallExpression(value) ? functionOf(analysis, value.expression) : undefined;
  return maker ? returnedValues(maker) : [value];
}

/** Builders put no parentheses round a fragment, so `id = 1 and a or b` finds rows of other keys. */
export function rawOrObstacle(analysis: Analysis, conditions: readonly ts.Node[]): Obstacle | undefined {
  const leadsToOr = (node: ts.Node): boolean => [node, ...fragmentsBehind(analysis, node)].some(isFragmentWithOr);
  return conditions.some((node) => hasNode(node, leadsToOr)) ? blockedBy("sqlOr") : undefined;
}

/** The SQL that a node adds to a builder's query: `` sql`…` ``, `raw("…")`, `orderBy("…")`, or the call that `fn("…")` makes. */
function sqlAddedBy(node: ts.Node): string[] {
  if (ts.isTaggedTemplateExpression(node)) return [sqlOf(node) ?? ""];
  if (!ts.isCallExpression(node)) return [];
  const name = methodCall(node)?.name ?? keyOf(node.expression);
  const text = node.arguments[0] && sqlOf(node.arguments[0]);
  if (name === "random") return ["random("];
  return text ? [name === "fn" ? `${text}(` : text] : [];
}

/** The database's functions that these parts of a query call, also through constants and helpers, but for harmless ones. */
export function unknownFunctionsOf(analysis: Analysis, parts: readonly ts.Node[], links: readonly ts.Node[]): string[] {
  const texts = links.flatMap(sqlAddedBy);
  const pending = new Set(parts);
  for (const part of pending) {
    walkCode(part, (node) => {
      texts.push(...sqlAddedBy(node));
      for (const value of mayHoldSql(analysis, node) ? fragmentsBehind(analysis, node) : []) {
        // A row that an earlier query gave adds no SQL to this one.
        if (!ts.isAwaitExpression(value)) pending.add(value);
      }
    });
  }
  return unknownFunctionsIn(texts.flatMap(tokensOf));
}

/** A table's or a model's definition may call functions for its defaults, which a read does not run. */
function mayHoldSql(analysis: Analysis, node: ts.Node): boolean {
  const { parent } = node;
  if (!isReference(node) && !isMemberAccess(node) && !ts.isCallExpression(node)) return false;
  if (ts.isCallExpression(parent) ? parent.expression === node : isMemberAccess(parent) && !methodCall(parent.parent))
    return false;
  // To type a name that holds a filter, the checker matches the filter against all that the library would take.
  const value = ts.isIdentifier(node) ? constantValue(analysis, node) : undefined;
  if (value && (value === node || ts.isAwaitExpression(value))) return false;
  if (value && ts.isObjectLiteralExpression(value)) return true;
  if (isPrimitive(analysis, node)) return false;
  const type = typeOf(analysis, node);
  return !type.getProperty("$inferSelect") && type.getConstructSignatures().length === 0;
}

/** Two items with one key would get two shuffles or two tickets, and from a batch one. */
export function functionObstacle(names: readonly string[]): Obstacle | undefined {
  const [random, acting] = [names.find((name) => RANDOM.has(name)), names.find((name) => ACTING.test(name))];
  return blockedIf("random", random) ?? blockedIf("effect", acting);
}

/** A random function has no effect, so a query may still be skipped. */
export function firstWithEffect(names: readonly string[]): string | undefined {
  return names.find((name) => !RANDOM.has(name));
}
