// The size of a variable or a class's field: what it is given, and what is added to it.
import { ts } from "../../compiler/ts.js";
import { countersOf } from "../flow/counted-loops.js";
import { type Loop, loopsAround } from "../flow/loops.js";
import { ELEMENTS } from "../model.js";
import { referencesTo, type Variable } from "../symbols/bindings.js";
import {
  contains,
  declaredName,
  enclosingFunction,
  hasNode,
  isAssignment,
  isMemberAccess,
  memberName,
  methodCall,
  nodesOfKind,
  sameSyntax,
  thisScopeOf,
  withWrappers,
} from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";
import { sizeOfParameter } from "./parameters.js";
import { counted, large, larger, product, Scale, type Size, small, sum, unknown } from "./scale.js";
import { isRecord, ONE_RECORD } from "./shapes.js";
import { isItemKey, onward, type Question, type Tracer, whole, within } from "./tracer.js";

const RETRY = /attempt|retr[yi]|tries/i;

/** How many turns a loop takes. */
export function sizeOfLoop(tracer: Tracer, { node, source, kind }: Loop, question: Question): Size {
  if (kind === "forAwait") return large("is read from a stream", node);
  if (source) return tracer.size(source, whole(question));
  const test = ts.isForStatement(node)
    ? node.condition
    : ts.isWhileStatement(node) || ts.isDoStatement(node)
      ? node.expression
      : undefined;
  // `while (taken.has(name)) name = next(name)`
  const isProbe = test && /^(?:has|includes|some|find)$/.test(methodCall(test)?.name ?? "");
  const isRetry = ts.isForStatement(node) && countersOf(node).some((each) => RETRY.test(declaredName(each) ?? ""));
  if (isProbe || isRetry) return { ...counted(1, node), origin: "is usually over at once" };
  if (!test || !ts.isBinaryExpression(test)) return unknown(node);
  const operator = ts.tokenToString(test.operatorToken.kind) ?? "";
  if (operator.startsWith("<")) return tracer.size(test.right, whole(question));
  const list = ts.isForStatement(node) ? node.initializer : undefined;
  const start = list && ts.isVariableDeclarationList(list) ? list.declarations[0]?.initializer : undefined;
  return start && operator.startsWith(">") ? tracer.size(start, whole(question)) : unknown(node);
}

/** How often a statement runs in the life of a variable. */
function timesRun(tracer: Tracer, node: ts.Node, declaration: ts.Node, question: Question): Size {
  const loops = loopsAround(tracer.analysis, node).filter((loop) => !contains(loop.node, declaration));
  const turnsOf = (loop: Loop): Size =>
    /^(?:while|do)$/.test(loop.kind) && hasNode(loop.body, ts.isAwaitExpression)
      ? large("is read page by page", loop.node)
      : sizeOfLoop(tracer, loop, question);
  const isInClosure = enclosingFunction(loops.at(-1)?.node ?? node) !== enclosingFunction(declaration);
  return loops.map(turnsOf).reduce(product, isInClosure ? unknown(node) : counted(1, node));
}

/** The values that a use puts into a collection: `list.push(…)`, `map.set(key, …)`, `table[key] = …`. */
function additionsAt(use: ts.Expression): readonly ts.Expression[] {
  const method = methodCallOn(use);
  if (method?.name === "set") return method.call.arguments.slice(1);
  if (method) return /^(?:push|unshift|add)$/.test(method.name) ? method.call.arguments : [];
  const { parent } = withWrappers(use);
  const isStore = ts.isElementAccessExpression(parent) && parent.expression === use;
  return isStore && isAssignment(parent.parent) && parent.parent.left === parent ? [parent.parent.right] : [];
}

function assignedAt(use: ts.Expression): ts.Expression | undefined {
  const target = withWrappers(use);
  return isAssignment(target.parent) && target.parent.left === target ? target.parent.right : undefined;
}

/** What one use makes of the size: `size` is what the other values and uses have come to. */
function afterUse(tracer: Tracer, size: Size, use: ts.Expression, declaration: ts.Node, question: Question): Size {
  const [key] = question.path;
  const { parent } = use;
  const value = assignedAt(use);
  if (value) {
    const given = tracer.size(value, question);
    const isExtended = key === undefined && hasNode(value, (node) => sameSyntax(node, use));
    const total = isExtended ? product(given, timesRun(tracer, use, declaration, question)) : given;
    return larger(size, total);
  }
  // `result.rows.push(row)`, `groups[key].push(row)` and `groups.get(key).push(row)`
  if (key !== undefined && isMemberAccess(parent) && parent.expression === use) {
    const name = memberName(parent);
    const part = name === "get" ? parent.parent : parent;
    if (isItemKey(key) && (name === undefined || name === "get") && additionsAt(part as ts.Expression).length > 0)
      return question.path.length === 1 ? sum(size, small("is one group of a list", use)) : size;
    if (name === key) return afterUse(tracer, size, parent, declaration, onward(question));
  }
  const additions = additionsAt(use).map((addition) => {
    if (ts.isSpreadElement(addition)) return tracer.size(addition.expression, question);
    return isItemKey(key) ? tracer.size(addition, onward(question)) : counted(1, use);
  });
  if (additions.length === 0) return size;
  if (key !== undefined) return additions.reduce(larger, size);
  return sum(size, product(additions.reduce(sum), timesRun(tracer, use, declaration, question)));
}

function afterUses(
  tracer: Tracer,
  start: Size,
  uses: readonly ts.Expression[],
  declaration: ts.Node,
  question: Question,
): Size {
  let size = start;
  for (const use of uses) if (size.scale < Scale.large) size = afterUse(tracer, size, use, declaration, question);
  // An empty list that nothing here fills is filled elsewhere, as by `collect(node, found)`.
  return size.most === 0 && question.path.length === 0 ? unknown(declaration) : size;
}

function startOf(tracer: Tracer, variable: Variable, question: Question): Size {
  const { initializer, parent } = variable;
  if (ts.isVariableDeclaration(variable)) {
    if (initializer) return tracer.size(initializer, question);
    const loop = parent.parent;
    return ts.isForOfStatement(loop) ? tracer.size(loop.expression, within(ELEMENTS, question)) : counted(0, variable);
  }
  const given = ts.isParameter(variable)
    ? sizeOfParameter(tracer, variable, question)
    : sizeOfElement(tracer, variable, question);
  if (!initializer) return given;
  const preset = tracer.size(initializer, question);
  // `hidden = ["draft"]` shows what the function expects.
  const isExample = preset.scale === Scale.few && preset.most !== 0 && given.scale === Scale.open;
  return isExample ? small("has a short default", initializer) : larger(given, preset);
}

function sizeOfElement(tracer: Tracer, element: ts.BindingElement, question: Question): Size {
  const pattern = element.parent;
  const holder = pattern.parent;
  if (element.dotDotDotToken) return startOf(tracer, holder, question);
  const name = element.propertyName ?? element.name;
  const key = ts.isArrayBindingPattern(pattern)
    ? String(pattern.elements.indexOf(element))
    : ts.isMemberName(name) || ts.isLiteralExpression(name)
      ? name.text
      : ELEMENTS;
  if (ts.isVariableDeclaration(holder) && holder.initializer)
    return tracer.part(holder.initializer, key, question, element);
  // A parameter's pattern names options, whether or not one of them is an `id`.
  if (!ts.isParameter(holder) && !isItemKey(key) && isRecord(tracer.analysis, pattern))
    return small(ONE_RECORD, element);
  return startOf(tracer, holder, within(key, question));
}

export function sizeOfVariable(tracer: Tracer, variable: Variable, question: Question): Size {
  const start = startOf(tracer, variable, question);
  return afterUses(tracer, start, referencesTo(tracer.analysis, variable), variable, question);
}

/** A field of a class, going by what the class's own code does to `this.name`. */
export function sizeOfField(tracer: Tracer, field: ts.Declaration, name: string, question: Question): Size {
  const home = thisScopeOf(field);
  const uses = nodesOfKind<ts.PropertyAccessExpression>(
    field.getSourceFile(),
    ts.SyntaxKind.PropertyAccessExpression,
  ).filter((use) => use.name.text === name && use.expression.kind === ts.SyntaxKind.ThisKeyword && contains(home, use));
  const initializer = ts.hasOnlyExpressionInitializer(field) ? field.initializer : undefined;
  const start = ts.isParameter(field)
    ? startOf(tracer, field, question)
    : initializer
      ? tracer.size(initializer, question)
      : counted(0, field);
  return afterUses(tracer, start, uses, field, question);
}
