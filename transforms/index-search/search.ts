// Reads a call as a search by equality: which list, which key of its items, and which value is looked for.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  canRunBefore,
  constantValue,
  effectsOf,
  elementTypeOf,
  existenceTestOf,
  freshnessOf,
  isEquality,
  isNullishLiteral,
  isNullishType,
  isUndefinedLiteral,
  operatorOf,
  isOnlyTested,
  isPure,
  kindOfType,
  methodCall,
  partsOf,
  type Proof,
  PROVEN,
  refuse,
  refuted,
  soleArgument,
  typeOf,
  unwrap,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf, wordsOf } from "../../src/edit/index.js";
import type { Join } from "./joins.js";
import { hasEquality, isFixedValue, type Match, matchesIn } from "./predicate.js";

/** What an index has to hold for a key. */
type Answer = "presence" | "first" | "last" | "firstPosition" | "lastPosition" | "group";

export interface Search extends Match {
  /** The call that searches; for a join, the list of its inner loop. */
  readonly call: ts.Expression;
  readonly join?: Join;
  readonly method: string;
  readonly list: ts.Expression;
  readonly answer: Answer;
  /** The call, or the comparison that asks it only for presence. */
  readonly replaced: ts.Expression;
  readonly negated: boolean;
}

const ANSWERS = new Map<string, Answer>([
  ["includes", "presence"],
  ["some", "presence"],
  ["every", "presence"],
  ["find", "first"],
  ["findLast", "last"],
  ["indexOf", "firstPosition"],
  ["findIndex", "firstPosition"],
  ["lastIndexOf", "lastPosition"],
  ["findLastIndex", "lastPosition"],
  ["filter", "group"],
]);

export function looksLikeSearch(call: ts.CallExpression): boolean {
  return ANSWERS.has(methodCall(call)?.name ?? "") && soleArgument(call) !== undefined;
}

/** Whether it may search for another value each time, by syntax alone. */
export function mayVary(call: ts.CallExpression): boolean {
  const takesValue = /^includes$|indexOf$/i.test(methodCall(call)?.name ?? "");
  return takesValue ? !call.arguments.some(isFixedValue) : hasEquality(call);
}

const WORD_FOR_TEXT =
  /^(?:text|str|string|s|name|title|line|url|uri|href|path|message|msg|body|content|source|src|code|query|sql|html|description|haystack|word|sentence|label|key|value|input|output|stdout|stderr|header|type|pattern|chars|alphabet|agent|comment|subject)$/;

/** What it takes for the receiver to be an array; none if it is something else. */
export function arrayProof(analysis: Analysis, call: ts.CallExpression): Proof | undefined {
  const builtin = builtinOf(analysis, call);
  const receiver = methodCall(call)?.receiver;
  if (!receiver || !builtin?.id.startsWith("Array#")) return undefined;
  if (builtin.guesses.length === 0) return PROVEN;
  // `names.join()` is untyped if `names` is, but it is no array.
  if (freshnessOf(analysis, constantValue(analysis, receiver)) === "primitive") return undefined;
  // An untyped `title.includes(word)` does not even suggest an array.
  const lastWord = wordsOf(nameOf(receiver) ?? "").at(-1) ?? "";
  if (builtin.ambiguous && WORD_FOR_TEXT.test(lastWord.toLowerCase())) return undefined;
  return assuming({ kind: "untyped", subject: unwrap(receiver), guess: "an array" });
}

/** A type such as `{ length: number }` also admits `""`, which a test takes for a miss. */
function holdsOnlyObjects(analysis: Analysis, list: ts.Expression): boolean {
  const { checker } = analysis;
  const element = elementTypeOf(analysis, typeOf(analysis, list));
  const admitsFalsy = (part: ts.Type): boolean =>
    isNullishType(part) ||
    [checker.intrinsicType("string"), checker.intrinsicType("number")].some((primitive) =>
      checker.isAssignable(primitive, part),
    );
  return !!element && kindOfType(analysis, element) === "object" && !partsOf(analysis, element).some(admitsFalsy);
}

type Question = Pick<Search, "answer" | "replaced" | "negated">;

/** `find(…) === undefined` or `find(…) != null`. It is never strictly `null`. */
function missTestOf(call: ts.CallExpression): ts.BinaryExpression | undefined {
  const { parent } = call;
  if (!isEquality(parent) || parent.left !== call) return undefined;
  const isLoose = operatorOf(parent).length === 2;
  return (isLoose ? isNullishLiteral : isUndefinedLiteral)(parent.right) ? parent : undefined;
}

function questionOf(analysis: Analysis, call: ts.CallExpression, list: ts.Expression, method: string): Question {
  const answer = ANSWERS.get(method) as Answer;
  const test = answer.endsWith("Position") ? existenceTestOf(analysis, call, -1) : undefined;
  if (test) return { answer: "presence", replaced: test.node, negated: test.negated };
  const isItem = /^(?:first|last)$/.test(answer);
  const miss = isItem ? missTestOf(call) : undefined;
  if (miss && holdsOnlyObjects(analysis, list))
    return { answer: "presence", replaced: miss, negated: operatorOf(miss).startsWith("=") };
  const isTestedItem = isItem && isOnlyTested(analysis, call);
  return {
    answer: isTestedItem && holdsOnlyObjects(analysis, list) ? "presence" : answer,
    replaced: call,
    negated: method === "every",
  };
}

/** `ids?.includes(id)` gives `undefined` for a missing list, where an empty index gives `false`, `-1` or `[]`. */
function keepsOptionalChain(analysis: Analysis, { call, method, remains }: Search): boolean {
  if (!ts.isOptionalChain(call)) return true;
  const { parent } = call;
  const goesOn = ts.isOptionalChain(parent) && !(parent as ts.PropertyAccessChain).questionDotToken;
  if (goesOn || remains) return false;
  return /^find(?:Last)?$/.test(method) || (/^(?:includes|some)$/.test(method) && isOnlyTested(analysis, call));
}

/** Without a list, `ids?.includes(next())` never works out what it looks for. A lookup in an empty index does. */
function canAlwaysLookUp(analysis: Analysis, call: ts.CallExpression, { lookup, comparer }: Match): Proof {
  if (!ts.isOptionalChain(call)) return PROVEN;
  if (comparer) return refuted("the helper would run without a list");
  return allOf(isPure(effectsOf(analysis, lookup)), canRunBefore(analysis, lookup, call).cannotThrow);
}

/** The ways to read a call as a search: one for each equality in its predicate. */
export function searchesIn(analysis: Analysis, call: ts.CallExpression): Search[] {
  const method = methodCall(call);
  const isArray = method && arrayProof(analysis, call);
  if (!method || !isArray) return refuse(call, "the receiver is no array") ?? [];
  const { receiver: list, name } = method;
  // In `shown === rows.filter(…)` only the array's identity is used, and the compiler rejects `=== [...group]`.
  if (name === "filter" && isEquality(withWrappers(call).parent))
    return refuse(call, "its result is compared by identity") ?? [];
  const question = questionOf(analysis, call, list, name);
  return matchesIn(analysis, call, name)
    .filter(
      ({ remains }) =>
        !remains || !question.answer.endsWith("Position") || refuse(call, "a position depends on more than the key"),
    )
    .map((match): Search => ({
      ...match,
      ...(match.remains ? { answer: "group", replaced: call, negated: false } : question),
      call,
      list,
      method: name,
      proof: allOf(isArray, match.proof, canAlwaysLookUp(analysis, call, match)),
    }))
    .filter(
      (search) => keepsOptionalChain(analysis, search) || refuse(call, "`?.` gives `undefined` for a missing list"),
    );
}
