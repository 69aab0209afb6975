// What a decorator may do to the class or member that it stands on.
import { ts } from "../../compiler/ts.js";
import { behaviourOf, callerOfCallback, functionOf } from "../calls/callees.js";
import { cached } from "../context.js";
import type { Analysis, Invocation } from "../model.js";
import {
  declaredName,
  type FunctionNode,
  isMemberAccess,
  returnedValues,
  unwrap,
  walkCode,
  writerOf,
} from "../syntax/nodes.js";
import { isPrimitive, kindOf, typeOf } from "../types/kinds.js";
import { constantValue } from "./bindings.js";
import { isProjectCode } from "./external.js";

/** Assigning replaces methods. Only defining a property, or returning a replacement, also turns a field into an accessor. */
const Alteration = { none: 0, assigns: 1, anything: 2 } as const;
type Alteration = (typeof Alteration)[keyof typeof Alteration];

const worstOf = (all: readonly Alteration[]): Alteration => Math.max(Alteration.none, ...all) as Alteration;

function onlyRecordsMetadata(analysis: Analysis, callee: ts.Expression): boolean {
  return analysis.libraries.some((library) => library.onlyRecordsMetadata?.(callee, analysis));
}

function alterationByCall(analysis: Analysis, call: Invocation): Alteration {
  const callee = unwrap(call.expression);
  if (onlyRecordsMetadata(analysis, callee)) return Alteration.none;
  const behaviour = behaviourOf(analysis, call);
  if (behaviour) return behaviour.args?.[0] === "mutates" ? Alteration.anything : Alteration.none;
  // `Column(options)(target, key)`
  if (ts.isCallExpression(callee)) return alterationByDecorator(analysis, callee);
  const source = functionOf(analysis, callee);
  if (source) return alterationByBody(analysis, source);
  return call.arguments?.every((argument) => isPrimitive(analysis, argument)) ? Alteration.none : Alteration.anything;
}

/** What a function does while it runs. The wrappers and validators that it makes run later. */
const alterationByBody: (analysis: Analysis, source: FunctionNode) => Alteration = cached(
  (analysis, source: FunctionNode) => {
    const found: Alteration[] = [];
    walkCode(source.body, (node) => {
      if (isMemberAccess(node) && writerOf(node)) found.push(Alteration.assigns);
      if (ts.isCallOrNewExpression(node)) found.push(alterationByCall(analysis, node));
      return !ts.isFunctionLike(node) || callerOfCallback(analysis, node) !== undefined;
    });
    return worstOf(found);
  },
  () => Alteration.anything,
);

const alterationByDecorator: (analysis: Analysis, expression: ts.Expression) => Alteration = cached(
  (analysis, expression: ts.Expression) => {
    const node = constantValue(analysis, expression);
    if (!ts.isCallExpression(node)) {
      if (onlyRecordsMetadata(analysis, node)) return Alteration.none;
      const source = functionOf(analysis, node);
      return source &&
        returnedValues(source).every(
          (value) => ts.isCallExpression(value) && onlyRecordsMetadata(analysis, value.expression),
        )
        ? alterationByBody(analysis, source)
        : Alteration.anything;
    }
    // `applyDecorators(Traced(), …)` applies what it is given.
    const given = node.arguments.filter(
      (argument) => ts.isCallExpression(argument) && kindOf(analysis, argument) === "function",
    );
    if (onlyRecordsMetadata(analysis, node.expression))
      return worstOf(given.map((each) => alterationByDecorator(analysis, each)));
    const factory = functionOf(analysis, node.expression);
    return factory
      ? worstOf(returnedValues(factory).map((made) => alterationByDecorator(analysis, made)))
      : Alteration.anything;
  },
  () => Alteration.anything,
);

function alterationOf(analysis: Analysis, node: ts.Node): Alteration {
  const decorators = ts.canHaveDecorators(node) ? (ts.getDecorators(node) ?? []) : [];
  return worstOf(decorators.map(({ expression }) => alterationByDecorator(analysis, expression)));
}

/** Whether a decorator may put other code in place of a class's constructor. */
export function isDecoratedClass(analysis: Analysis, declaration: ts.ClassLikeDeclaration): boolean {
  return alterationOf(analysis, declaration) === Alteration.anything;
}

/**
 * Whether using a member may run code that a decorator has put there: its own, or that of its class, or of the class
 * through which it is inherited. Only a decorator that is shown to record metadata, and no more, does not count.
 */
export function isAlteredByDecorator(analysis: Analysis, member: ts.Declaration, receiver?: ts.Node): boolean {
  const owner = ts.isParameter(member) ? member.parent.parent : member.parent;
  if (!ts.isClassLike(owner) || !isProjectCode(analysis, owner)) return false;
  const used = receiver && typeOf(analysis, receiver).getNonNullableType().getSymbol()?.valueDeclaration;
  const subclass = used && used !== owner && isProjectCode(analysis, used) ? [used] : [];
  const byClass = worstOf([owner, ...subclass].map((each) => alterationOf(analysis, each)));
  // The decorator of a getter is that of its setter too.
  const pair = ts.isAccessor(member)
    ? owner.members.filter((each) => declaredName(each) === declaredName(member))
    : [member];
  const own = ts.isParameter(member) ? Alteration.none : worstOf(pair.map((each) => alterationOf(analysis, each)));
  return Math.max(own, byClass) >= (ts.isFunctionLike(member) ? Alteration.assigns : Alteration.anything);
}
