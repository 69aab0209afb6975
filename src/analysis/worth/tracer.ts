// Follows a value back to where it was made, to learn its size.
import { ts } from "../../compiler/ts.js";
import { numberOf } from "../flow/result-usage.js";
import { type Analysis, ELEMENTS, type Invocation } from "../model.js";
import { declarationOf, isVariable, targetOf } from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import {
  declaredName,
  type FunctionNode,
  isAssignment,
  isBinary,
  isFunction,
  isMemberAccess,
  isNullishLiteral,
  isShortCircuit,
  type MemberAccess,
  memberName,
  returnedValues,
  unwrap,
} from "../syntax/nodes.js";
import { sizeOfCall } from "./calls.js";
import { counted, largestOf, Scale, type Size, small, sum, unknown } from "./scale.js";
import { isRecord, isSettings, ONE_RECORD, SETTING, sizeByType } from "./shapes.js";
import { sizeOfField, sizeOfVariable } from "./variables.js";

/** The calls through which a question has entered the project's functions, innermost first. */
export interface CallStack {
  readonly callee: FunctionNode;
  readonly call: Invocation;
  readonly caller?: CallStack;
}

/** Which part of a value is asked about. The size of a number is its value, so `range(500)` has one. */
export interface Question {
  /** Property names, positions and `ELEMENTS` that lead from the value to the list. */
  readonly path: readonly string[];
  readonly stack?: CallStack;
}

/** Steps for one question. A join of two queries through three layers of functions takes about forty. */
const MAX_STEPS = 250;
const MAX_DEPTH = 40;
const MAX_PATH = 5;

export function isItemKey(key: string | undefined): boolean {
  return key === ELEMENTS || /^\d+$/.test(key ?? "");
}

export function within(key: string, { path, stack }: Question): Question {
  return { path: [key, ...path], stack };
}

export function whole({ stack }: Question): Question {
  return { path: [], stack };
}

/** The question that is left once the path's first step is taken. */
export function onward({ path, stack }: Question): Question {
  return { path: path.slice(1), stack };
}

export function frameOf(source: ts.Node, stack: CallStack | undefined): CallStack | undefined {
  return !stack || stack.callee === source ? stack : frameOf(source, stack.caller);
}

function fieldAt(analysis: Analysis, node: ts.Expression): ts.Declaration | undefined {
  const isOwn = isMemberAccess(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword;
  return isOwn ? targetOf(analysis, node) : undefined;
}

export class Tracer {
  private steps = 0;
  private readonly pending: { readonly subject: ts.Node; readonly path: string }[] = [];

  /** Callers are the dear part of a trace, and never make a list `few`. */
  constructor(
    readonly analysis: Analysis,
    readonly asksCallers = true,
  ) {}

  size(expression: ts.Expression, question: Question): Size {
    const node = unwrap(expression);
    const path = question.path.join();
    const subject = (ts.isIdentifier(node) ? declarationOf(this.analysis, node) : fieldAt(this.analysis, node)) ?? node;
    // What a list gets from itself, as in `all = all.concat(more)`, adds nothing.
    if (this.pending.some((each) => each.subject === subject && each.path === path)) return counted(0, node);
    if (++this.steps > MAX_STEPS || this.pending.length > MAX_DEPTH || question.path.length > MAX_PATH)
      return unknown(node);
    this.pending.push({ subject, path });
    const size = this.follow(node, question);
    this.pending.pop();
    const isInDoubt = size.scale > Scale.few && size.scale < Scale.large && path === "";
    return (isInDoubt && sizeByType(this.analysis, node)) || size;
  }

  either(values: readonly ts.Expression[], question: Question, at: ts.Node): Size {
    return largestOf(values, (value) => this.size(value, question)) ?? counted(0, at);
  }

  /** The size of what a function returns. */
  result(source: FunctionNode, question: Question): Size {
    return source.asteriskToken ? unknown(source) : this.either(returnedValues(source), question, source);
  }

  /** The size of a property of an object, or of an item of a list. */
  part(owner: ts.Expression, key: string, question: Question, at: ts.Node): Size {
    if (isSettings(owner)) return small(SETTING, at);
    if (!isItemKey(key) && isRecord(this.analysis, owner)) return small(ONE_RECORD, at);
    return this.size(owner, within(key, question));
  }

  private follow(node: ts.Expression, question: Question): Size {
    if (isNullishLiteral(node) || node.kind === ts.SyntaxKind.FalseKeyword) return counted(0, node);
    if (ts.isIdentifier(node)) return this.declared(declarationOf(this.analysis, node), question, node);
    if (isMemberAccess(node)) return this.member(node, question);
    if (ts.isCallOrNewExpression(node)) return sizeOfCall(this, node, question);
    if (ts.isAwaitExpression(node)) return this.size(node.expression, question);
    if (ts.isArrayLiteralExpression(node)) return this.array(node, question);
    if (ts.isObjectLiteralExpression(node)) return this.object(node, question);
    if (ts.isConditionalExpression(node)) return this.either([node.whenTrue, node.whenFalse], question, node);
    if (isAssignment(node) || isBinary(node, ts.SyntaxKind.AmpersandAmpersandToken, ts.SyntaxKind.CommaToken))
      return this.size((node as ts.BinaryExpression).right, question);
    if (isShortCircuit(node)) return this.either([node.left, node.right], question, node);
    if (isBinary(node, ts.SyntaxKind.PlusToken))
      return sum(this.size(node.left, question), this.size(node.right, question));
    if (isBinary(node, ts.SyntaxKind.MinusToken)) return this.size(node.left, question);
    if (ts.isStringLiteralLike(node)) return counted(node.text.split(/\W+/).length, node);
    if (ts.isTaggedTemplateExpression(node)) return sizeOfCall(this, node, question);
    const number = numberOf(node);
    return number === undefined ? unknown(node) : counted(Math.abs(number), node);
  }

  private declared(declaration: ts.Declaration | undefined, question: Question, use: ts.Node): Size {
    if (!declaration || !isProjectCode(this.analysis, declaration)) return unknown(use);
    if (ts.isEnumDeclaration(declaration)) return counted(declaration.members.length, declaration);
    if (ts.isExportAssignment(declaration)) return this.size(declaration.expression, question);
    return isVariable(declaration) ? sizeOfVariable(this, declaration, question) : unknown(use);
  }

  private member(access: MemberAccess, question: Question): Size {
    const { expression: owner } = access;
    const position = ts.isElementAccessExpression(access) ? numberOf(access.argumentExpression) : undefined;
    const key = memberName(access) ?? (position === undefined ? ELEMENTS : String(position));
    if (key === "length" || key === "size") return this.size(owner, question);
    const target = targetOf(this.analysis, access);
    if (!target || !isProjectCode(this.analysis, target)) return this.part(owner, key, question, access);
    // `namespace.list`, and JavaScript's `exports.list = […]`
    if (ts.isVariableDeclaration(target) || ts.isEnumDeclaration(target))
      return this.declared(target, question, access);
    const isOwn = unwrap(owner).kind === ts.SyntaxKind.ThisKeyword;
    if (isAssignment(target.parent) && !isOwn) return this.size(target.parent.right, question);
    if (isSettings(owner) || isRecord(this.analysis, owner)) return this.part(owner, key, question, access);
    if (ts.isGetAccessor(target) && isFunction(target)) return this.result(target, question);
    const isField = isOwn || ts.isParameter(target) || (ts.isPropertyDeclaration(target) && !!target.initializer);
    return isField ? sizeOfField(this, target, key, question) : this.part(owner, key, question, access);
  }

  private array(literal: ts.ArrayLiteralExpression, question: Question): Size {
    const { elements } = literal;
    const [key] = question.path;
    const sizeOfElement = (element: ts.Expression): Size => {
      if (ts.isSpreadElement(element)) return this.size(element.expression, question);
      return key === undefined ? counted(1, literal) : this.size(element, onward(question));
    };
    if (key === undefined) return elements.map(sizeOfElement).reduce(sum, counted(0, literal));
    const chosen = elements.some(ts.isSpreadElement) ? undefined : elements[Number(key)];
    return largestOf(chosen ? [chosen] : elements, sizeOfElement) ?? counted(0, literal);
  }

  private object(literal: ts.ObjectLiteralExpression, question: Question): Size {
    const { properties } = literal;
    const [key] = question.path;
    const sizeOfMember = (member: ts.ObjectLiteralElementLike): Size => {
      if (ts.isSpreadAssignment(member)) return this.size(member.expression, question);
      if (key === undefined) return counted(1, literal);
      if (ts.isPropertyAssignment(member)) return this.size(member.initializer, onward(question));
      return ts.isShorthandPropertyAssignment(member) ? this.size(member.name, onward(question)) : unknown(member);
    };
    if (key === undefined) return properties.map(sizeOfMember).reduce(sum, counted(0, literal));
    const named = properties.findLast((member) => declaredName(member) === key);
    const members = named ? [named] : properties.filter((member) => key === ELEMENTS || ts.isSpreadAssignment(member));
    return largestOf(members, sizeOfMember) ?? counted(0, literal);
  }
}
