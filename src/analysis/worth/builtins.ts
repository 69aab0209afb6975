// How the language's own functions pass a size on.
import { ts } from "../../compiler/ts.js";
import { calleesOf } from "../calls/callees.js";
import { fieldOf } from "../calls/frames.js";
import { numberOf } from "../flow/result-usage.js";
import { ELEMENTS, type Invocation } from "../model.js";
import { isBinary, methodCall, sameSyntax, unwrap } from "../syntax/nodes.js";
import {
  capped,
  counted,
  large,
  larger,
  largestOf,
  partsOfOne,
  product,
  Scale,
  type Size,
  small,
  sum,
  unknown,
} from "./scale.js";
import { lastName, mentionCall, ONE_RECORD } from "./shapes.js";
import { isItemKey, onward, type Question, type Tracer, whole, within } from "./tracer.js";

const SAME_ITEMS =
  /^(?:Array#(?:filter|sort|toSorted|reverse|toReversed|fill|with|toSpliced|splice)|(?:Array|Map|Set)#values|new Set|Object\.(?:values|freeze|seal)|structuredClone|decodeURI(?:Component)?|Promise\.(?:all|resolve)|Buffer#toString|String#(?:trim\w*|to\w+Case|replace\w*|toString))$/;
const ONE_ITEM = /^(?:Array#(?:find|findLast|at|pop|shift)|Map#get)$/;

/** Parsed text is large, unless the text is a setting, a request's or one record's. */
export function sizeOfParsed(
  tracer: Tracer,
  call: Invocation,
  text: ts.Expression | undefined,
  question: Question,
): Size {
  if (question.path.some(isItemKey)) return small(ONE_RECORD, call);
  const source = text && tracer.size(text, whole(question));
  if (source?.origin === ONE_RECORD) return partsOfOne("is parsed from a field of one record", call);
  if (source?.scale === Scale.small && source.most === undefined) return source;
  return large(`comes from ${mentionCall(call.expression)}`, call);
}

/** The most that `slice(0, 10)`, `slice(-10)` and `slice(i, i + 10)` give. */
function sliceLength(tracer: Tracer, [start, end]: readonly ts.Expression[], question: Question): Size | undefined {
  if (!start) return undefined;
  if (!end) return (numberOf(start) ?? 0) < 0 ? tracer.size(start, question) : undefined;
  const last = unwrap(end);
  if (isBinary(last, ts.SyntaxKind.PlusToken) && sameSyntax(last.left, start)) return tracer.size(last.right, question);
  return (numberOf(last) ?? 0) < 0 ? undefined : tracer.size(last, question);
}

function sizeOfResults(tracer: Tracer, callback: ts.Expression | undefined, question: Question, at: ts.Node): Size {
  const functions = callback ? calleesOf(tracer.analysis, callback).functions : [];
  return largestOf(functions, (source) => tracer.result(source, question)) ?? unknown(at);
}

/** A Map's or an object's entries are pairs, whose second part is the value. */
function sizeOfEntries(tracer: Tracer, source: ts.Expression, question: Question): Size {
  const [item, , ...rest] = question.path;
  return tracer.size(source, item === undefined ? question : { ...question, path: [ELEMENTS, ...rest] });
}

/** Text that is not known to be a file is split into a few parts, unless those are its lines. */
function sizeOfParts(tracer: Tracer, call: Invocation, text: ts.Expression, question: Question): Size {
  const size = tracer.size(text, whole(question));
  const [separator] = call.arguments ?? [];
  const isByLine = !!separator && ts.isLiteralExpression(separator) && /\n|\\n/.test(separator.text);
  return isByLine || size.scale === Scale.few ? size : partsOfOne("is the parts of one string", call);
}

export function sizeOfBuiltin(tracer: Tracer, call: Invocation, id: string, question: Question): Size {
  const args = call.arguments ?? [];
  const [first, second] = args;
  const input = id.includes("#") ? methodCall(call)?.receiver : first;
  const isWhole = question.path.length === 0;
  if (!input) return /^new (?:Set|Map|Array)$/.test(id) ? counted(0, call) : unknown(call);
  if (SAME_ITEMS.test(id)) return tracer.size(input, question);
  if (ONE_ITEM.test(id)) return tracer.size(input, within(ELEMENTS, question));
  switch (id) {
    case "Array#map":
      return isWhole ? tracer.size(input, question) : sizeOfResults(tracer, first, onward(question), call);
    case "Array#flatMap": {
      const each = (): Size => sizeOfResults(tracer, first, question, call);
      const outer = isWhole ? tracer.size(input, question) : undefined;
      return outer?.scale === Scale.large ? outer : outer ? product(outer, each()) : each();
    }
    case "Array#flat": {
      const inner = tracer.size(input, within(ELEMENTS, question));
      return isWhole ? product(tracer.size(input, question), inner) : inner;
    }
    case "Array#concat":
      return [input, ...args].map((part) => tracer.size(part, question)).reduce(isWhole ? sum : larger);
    case "Array#slice":
      return capped(isWhole ? sliceLength(tracer, args, question) : undefined, () => tracer.size(input, question));
    case "Array#reduce":
      return isWhole ? larger(tracer.size(input, question), small("is built up in a loop", call)) : unknown(call);
    case "Array.from":
      if (!isWhole && second) return sizeOfResults(tracer, second, onward(question), call);
      return tracer.size(fieldOf(input, "length")?.value ?? input, question);
    case "Object.keys": {
      const size = isWhole ? tracer.size(input, question) : unknown(call);
      return size.origin === ONE_RECORD ? partsOfOne("is the keys of one record", call) : size;
    }
    case "Array":
    case "new Array":
    case "Array#keys":
    case "Map#keys":
    case "Set#keys":
    case "Map.groupBy":
    case "Object.groupBy":
    case "Promise.allSettled":
    case "new Map":
    case "Object.fromEntries":
      return isWhole ? tracer.size(input, question) : unknown(call);
    case "Object.entries":
    case "Array#entries":
    case "Map#entries":
      return sizeOfEntries(tracer, input, question);
    case "String#split":
    case "String#match":
    case "String#matchAll":
      return sizeOfParts(tracer, call, input, question);
    case "JSON.parse": {
      // `JSON.parse(JSON.stringify(value))` is a copy.
      const text = unwrap(input);
      const copied = ts.isCallExpression(text) && lastName(text) === "stringify" ? text.arguments[0] : undefined;
      return copied ? tracer.size(copied, question) : sizeOfParsed(tracer, call, input, question);
    }
    case "Math.min":
      return args.map((each) => tracer.size(each, question)).reduce((a, b) => (larger(a, b) === a ? b : a));
    default:
      return unknown(call);
  }
}
