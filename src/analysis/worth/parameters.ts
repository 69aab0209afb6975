// The size of a parameter: that of what the callers pass.
import { ts } from "../../compiler/ts.js";
import { argumentFor, parametersOf } from "../calls/frames.js";
import { loopOf } from "../flow/loops.js";
import { ELEMENTS } from "../model.js";
import { declaredName, type FunctionNode, isFunction, mention, methodCall, withWrappers } from "../syntax/nodes.js";
import { callersOf, isFrameworkEntry } from "./callers.js";
import { counted, largestOf, Scale, type Size, small, unknown } from "./scale.js";
import { ONE_RECORD, REQUEST } from "./shapes.js";
import { frameOf, isItemKey, onward, type Question, type Tracer, within } from "./tracer.js";
import { sizeOfLoop } from "./variables.js";

const MAX_CALLERS = 8;

function sizeOfArgument(
  tracer: Tracer,
  parameter: ts.ParameterDeclaration,
  args: readonly ts.Expression[],
  question: Question,
): Size {
  const bound = argumentFor(parameter, args);
  if (!bound) return unknown(parameter);
  return bound.value ? tracer.size(bound.value, question) : counted(0, parameter);
}

/** What `list.map(callback)` or `promise.then(callback)` passes to a parameter. */
function sizeInCallback(
  tracer: Tracer,
  parameter: ts.ParameterDeclaration,
  callback: ts.Expression,
  question: Question,
): Size | undefined {
  const method = methodCall(withWrappers(callback).parent);
  if (!method) return undefined;
  const { name, receiver, call } = method;
  const position = parametersOf(parameter.parent).indexOf(parameter);
  if (name === "then") return tracer.size(receiver, question);
  const loop = loopOf(tracer.analysis, call);
  if (!loop && !/^(?:map|flatMap|forEach|filter|some|every|find)$/.test(name)) return undefined;
  const list = loop?.source ?? receiver;
  const item = name.startsWith("reduce") ? 1 : 0;
  if (loop && position < item)
    return question.path.length > 0 ? unknown(parameter) : sizeOfLoop(tracer, loop, question);
  return tracer.size(list, position === item || /sort/i.test(name) ? within(ELEMENTS, question) : question);
}

function sizeOfProp(tracer: Tracer, { attributes }: ts.JsxOpeningLikeElement, question: Question): Size {
  const given = attributes.properties.find((each) => declaredName(each) === question.path[0]);
  const value = given && ts.isJsxAttribute(given) ? given.initializer : undefined;
  const expression = value && ts.isJsxExpression(value) ? value.expression : undefined;
  if (expression) return tracer.size(expression, onward(question));
  const spreads = attributes.properties.filter(ts.isJsxSpreadAttribute).map((spread) => spread.expression);
  return tracer.either(spreads, question, attributes);
}

function sizeAtUse(tracer: Tracer, parameter: ts.ParameterDeclaration, use: ts.Expression, question: Question): Size {
  const { parent } = withWrappers(use);
  if (ts.isJsxOpeningLikeElement(parent)) return sizeOfProp(tracer, parent, question);
  if (!ts.isCallOrNewExpression(parent)) return unknown(parameter);
  if (parent.expression === withWrappers(use))
    return sizeOfArgument(tracer, parameter, parent.arguments ?? [], question);
  return sizeInCallback(tracer, parameter, use, question) ?? handedOver(tracer, parameter);
}

/** A library calls the function: with a request, where the parameter is an object. */
function handedOver({ analysis }: Tracer, parameter: ts.ParameterDeclaration): Size {
  const isList = analysis.checker.isArrayLikeType(analysis.checker.typeBelievingCasts(parameter));
  return isList ? unknown(parameter) : small(REQUEST, parameter);
}

/** `{ orders, users }` and `options.orders` are parameters by name, where `order.lines` is a part of one value. */
function isWholeInput({ name, type }: ts.ParameterDeclaration, path: readonly string[]): boolean {
  const hasNamedParts =
    !ts.isIdentifier(name) || (!!type && ts.isTypeLiteralNode(type)) || /^(?:opt|param|arg|prop|input)/.test(name.text);
  return path.filter((key) => !isItemKey(key)).length <= (hasNamedParts ? 1 : 0);
}

function withoutCallers(
  tracer: Tracer,
  parameter: ts.ParameterDeclaration,
  source: FunctionNode,
  { path }: Question,
): Size {
  if (isFrameworkEntry(source)) return small(REQUEST, parameter);
  if (ts.isExpression(source) && ts.isCallOrNewExpression(withWrappers(source).parent))
    return handedOver(tracer, parameter);
  if (!isWholeInput(parameter, path)) return small(ONE_RECORD, parameter);
  if (tracer.analysis.isInternalPackage) return unknown(parameter);
  const name = ts.getNameOfDeclaration(source);
  const origin = `is given to ${name && ts.isMemberName(name) ? mention(`${name.text}()`) : "a function"}, which nothing in the project calls`;
  return { scale: Scale.open, origin, node: parameter };
}

export function sizeOfParameter(tracer: Tracer, parameter: ts.ParameterDeclaration, question: Question): Size {
  const source = parameter.parent;
  const { path } = question;
  if (!isFunction(source)) return unknown(parameter);
  if (parameter.dotDotDotToken && path.length === 0) return small("is a list of arguments", parameter);
  const frame = frameOf(source, question.stack);
  if (frame) return sizeOfArgument(tracer, parameter, frame.call.arguments ?? [], { path, stack: frame.caller });
  const passed = ts.isExpression(source) ? sizeInCallback(tracer, parameter, source, question) : undefined;
  if (passed) return passed;
  // Callers are dear to find, and would hardly say more of `orders[i].lines`.
  if (path.some((key, i) => !isItemKey(key) && isItemKey(path[i - 1]))) return small(ONE_RECORD, parameter);
  if (!tracer.asksCallers) return unknown(parameter);
  const uses = callersOf(tracer.analysis, source).slice(0, MAX_CALLERS);
  const size = largestOf(uses, (use) => sizeAtUse(tracer, parameter, use, { path }));
  if (!size) return withoutCallers(tracer, parameter, source, question);
  // Today's callers pass a handful, but the function itself takes any number.
  return size.scale === Scale.few ? { ...size, scale: Scale.small } : size;
}
