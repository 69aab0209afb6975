// How much a piece of code costs each time that it runs, looking through the project's own functions.
import { ts } from "../../compiler/ts.js";
import { type Builtin, builtinOf } from "../builtins/index.js";
import { behaviourOf, constructionOf } from "../calls/callees.js";
import { cached } from "../context.js";
import { loopOf } from "../flow/loops.js";
import { type Analysis, Cost, type Invocation } from "../model.js";
import { targetOf } from "../symbols/bindings.js";
import { apiOf } from "../symbols/external.js";
import {
  type FunctionNode,
  hasNode,
  isBinary,
  isFunction,
  mention,
  methodCall,
  walkCode,
  withWrappers,
} from "../syntax/nodes.js";
import { isPrimitive, kindOf } from "../types/kinds.js";
import { functionsRunBy, isAsynchronous } from "./calls.js";
import { isLarge, Scale } from "./scale.js";
import { isDictionary, lastName, mentionCall } from "./shapes.js";
import { evidenceOf, type Measure, sizeOf } from "./size.js";
import { type CallStack, Tracer } from "./tracer.js";
import { sizeOfLoop } from "./variables.js";

/** Ordered: code weighs what its heaviest part does. */
export const Load = {
  /** Comparisons, arithmetic and plain properties. */
  trivial: 0,
  /** A lookup, a change of case, a regex on one string, a search of a few items. */
  light: 1,
  /** A walk over a small list. */
  shortWalk: 2,
  /** A walk over a list of unknown size. */
  walk: 3,
  /** A call whose code cannot be seen. */
  unseen: 4,
  /** Serialising, `Intl`, hashing, or a walk over a large list. */
  heavy: 5,
  roundTrip: 6,
} as const;
export type Load = (typeof Load)[keyof typeof Load];

export interface Weight {
  readonly load: Load;
  /** A clause that says why: "`JSON.stringify()` serialises". */
  readonly evidence?: string;
  /** The size of the list, where the work is a walk. */
  readonly walked?: Measure;
}

const HEAVY: readonly (readonly [RegExp, string])[] = [
  [/^(?:JSON\.stringify|util\.(?:inspect|format))$/, "serialises"],
  [/^JSON\.parse$/, "parses"],
  [/^(?:structuredClone|util\.isDeepStrictEqual)$/, "visits a whole value"],
  [/^(?:new )?Intl\.|#toLocale(?:Date|Time)?String$|#localeCompare$/, "loads locale data"],
  [/^(?:new )?RegExp$/, "compiles a pattern"],
  [/^crypto\.create/, "hashes"],
];
const WALKS = /^(?:(?:Typed)?Array[#.]|(?:Map|Set)#forEach$|new (?:Set|Map)$|Object\.(?!assign)|Map\.groupBy$)/;
const TRIVIAL: Weight = { load: Load.trivial };
const LIGHT: Weight = { load: Load.light };
const MAX_CALLS = 40;

function heavier(a: Weight, b: Weight): Weight {
  return b.load > a.load ? b : a;
}

class Weigher {
  private calls = 0;

  constructor(private readonly analysis: Analysis) {}

  weigh(code: ts.Node, stack?: CallStack): Weight {
    let heaviest = TRIVIAL;
    const heaviestPossible = hasNode(code, ts.isAwaitExpression) || stack ? Load.roundTrip : Load.heavy;
    walkCode(code, (node) => {
      // A function that is only made here runs some other time.
      const isMade = isFunction(node) && !(ts.isExpression(node) && ts.isCallExpression(withWrappers(node).parent));
      if (isMade || heaviest.load >= heaviestPossible) return false;
      heaviest = heavier(heaviest, this.ofNode(node, stack));
      return true;
    });
    return heaviest;
  }

  private ofNode(node: ts.Node, stack: CallStack | undefined): Weight {
    const { analysis } = this;
    if (ts.isCallOrNewExpression(node)) return this.ofCall(node, stack);
    if (ts.isSpreadElement(node)) return this.ofPass(node.expression, stack);
    // `{ ...defaults, ...options }` copies a few fields, where a dictionary may have any size.
    if (ts.isSpreadAssignment(node))
      return isDictionary(analysis, node.expression) ? this.ofPass(node.expression, stack) : LIGHT;
    if (ts.isTaggedTemplateExpression(node) && isAsynchronous(analysis, node)) return roundTrip(node.tag);
    const joinsText = isBinary(node, ts.SyntaxKind.PlusToken) && [node.left, node.right].some(ts.isStringLiteralLike);
    if (joinsText || ts.isTemplateExpression(node) || ts.isRegularExpressionLiteral(node)) return LIGHT;
    if (ts.isPropertyAccessExpression(node))
      return lastName(node.expression) === "env" ? LIGHT : this.ofGetter(node, stack);
    const loop = ts.isIterationStatement(node, false) ? loopOf(analysis, node) : undefined;
    if (!loop) return TRIVIAL;
    return this.ofWalk({ ...sizeOfLoop(new Tracer(analysis), loop, { path: [], stack }), subject: loop.source });
  }

  private ofGetter(access: ts.PropertyAccessExpression, stack: CallStack | undefined): Weight {
    const getter = targetOf(this.analysis, access);
    const runs = getter && ts.isGetAccessor(getter) && getter.body && ++this.calls <= MAX_CALLS;
    return runs ? this.weigh(getter.body, stack) : TRIVIAL;
  }

  private size(subject: ts.Expression, stack: CallStack | undefined): Measure {
    if (!stack) return sizeOf(this.analysis, subject);
    return { ...new Tracer(this.analysis).size(subject, { path: [], stack }), subject };
  }

  private ofWalk(size: Measure): Weight {
    const known = { evidence: evidenceOf(this.analysis, size), walked: size };
    if (isLarge(size)) return { ...known, load: Load.heavy };
    if (size.scale === Scale.unknown)
      return {
        load: Load.walk,
        evidence: `it walks ${size.subject ? mention(size.subject, 32) : "a list"}`,
        walked: size,
      };
    return { ...known, load: size.scale === Scale.few ? Load.light : Load.shortWalk };
  }

  /** A copy, a `join` or an `includes` runs none of the user's code, and is over at once on a small list. */
  private ofPass(list: ts.Expression, stack: CallStack | undefined): Weight {
    const weight = this.ofWalk(this.size(list, stack));
    return weight.load === Load.shortWalk ? { ...weight, load: Load.light } : weight;
  }

  private ofBuiltin(call: Invocation, { id, behaviour }: Builtin, stack: CallStack | undefined): Weight {
    const [first, second] = call.arguments ?? [];
    const [, verb] = HEAVY.find(([pattern]) => pattern.test(id)) ?? [];
    // Without a locale, the engine keeps one collator for all calls.
    const isBare = id.endsWith("localeCompare") && !second;
    const isOfOneValue = id === "JSON.stringify" && first && isPrimitive(this.analysis, first);
    if (verb && !isBare && !isOfOneValue)
      return { load: Load.heavy, evidence: `${mentionCall(call.expression)} ${verb}` };
    const input = id.includes("#") ? methodCall(call)?.receiver : first;
    if (behaviour.cost < Cost.scan || !input || !WALKS.test(id))
      return behaviour.cost === Cost.trivial ? TRIVIAL : LIGHT;
    return behaviour.args?.[0] === "calls" ? this.ofWalk(this.size(input, stack)) : this.ofPass(input, stack);
  }

  private ofCall(call: Invocation, stack: CallStack | undefined): Weight {
    const { analysis } = this;
    const builtin = builtinOf(analysis, call);
    // An untyped `key.indexOf(".")` may be a string's.
    if (builtin) return builtin.ambiguous ? LIGHT : this.ofBuiltin(call, builtin, stack);
    const behaviour = behaviourOf(analysis, call);
    if (behaviour) return this.ofLibrary(call, behaviour.cost, stack);
    if (ts.isNewExpression(call)) return constructionOf(analysis, call.expression).opaque ? unseen(call) : LIGHT;
    const functions = functionsRunBy(analysis, call);
    if (functions.length === 0 && isAsynchronous(analysis, call)) return roundTrip(call.expression);
    // A helper's callback is weighed where it is written.
    if (functions.length === 0)
      return stack && ts.isIdentifier(call.expression) && !apiOf(analysis, call) ? LIGHT : unseen(call);
    if (++this.calls > MAX_CALLS) return { load: Load.shortWalk };
    const weigh = (callee: FunctionNode): Weight =>
      isOnStack(callee, stack)
        ? { load: Load.walk, evidence: `${mentionCall(call.expression)} calls itself` }
        : this.weigh(callee.body, { callee, call, caller: stack });
    return functions.map(weigh).reduce(heavier);
  }

  private ofLibrary(call: Invocation, cost: Cost, stack: CallStack | undefined): Weight {
    if (cost === Cost.roundTrip) return roundTrip(call.expression);
    if (cost < Cost.scan) return cost === Cost.trivial ? TRIVIAL : LIGHT;
    const [first] = call.arguments ?? [];
    if (/equal|deep/i.test(lastName(call)))
      return { load: Load.heavy, evidence: `${mentionCall(call.expression)} visits a whole value` };
    if (first && kindOf(this.analysis, first) === "array") return this.ofWalk(this.size(first, stack));
    return apiOf(this.analysis, call) ? LIGHT : unseen(call);
  }
}

function unseen(call: Invocation): Weight {
  return { load: Load.unseen, evidence: `the cost of ${mentionCall(call.expression)} is not known` };
}

function isOnStack(callee: ts.Node, stack: CallStack | undefined): boolean {
  return stack !== undefined && (stack.callee === callee || isOnStack(callee, stack.caller));
}

function roundTrip(callee: ts.Expression): Weight {
  return { load: Load.roundTrip, evidence: `${mentionCall(callee)} waits for a round trip` };
}

export const weightOf = cached((analysis, code: ts.Node): Weight => new Weigher(analysis).weigh(code));
