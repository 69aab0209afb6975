// A collection that is copied into an array only to be searched, counted or looped over.
import {
  allOf,
  type Analysis,
  anchorOf,
  assuming,
  codeThrough,
  constantHolding,
  effectsOf,
  elementTypeOf,
  explained,
  freeReferences,
  isAsync,
  isBinary,
  isFunctionValue,
  isPath,
  isPure,
  mention,
  methodCall,
  type MethodCall,
  neverNaN,
  precedes,
  presenceTestOf,
  type Proof,
  PROVEN,
  rate,
  readingOf,
  refuse,
  refuseIfRefuted,
  refuted,
  sameSyntax,
  soleArgument,
  spanOf,
  supports,
  unchangedBy,
  unwrap,
  usesArguments,
  withWrappers,
  worthOf,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, identifiersWithin, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { type Copy, copyOf } from "./copies.js";

/** Whether the collection stays as it is while the other code runs. */
function staysDuring(analysis: Analysis, { collection }: Copy, code: readonly ts.Node[]): Proof {
  return unchangedBy(analysis, readingOf(analysis, collection), effectsOf(analysis, code));
}

interface Replacement {
  readonly replaced: ts.Expression;
  readonly kept: readonly ts.Node[];
  readonly code: (editor: Editor) => string;
  readonly advice: string;
  readonly proof: Proof;
}

function asSize({ collection, kind }: Copy, access: ts.Expression): Replacement | undefined {
  if (kind === "array" || writerOf(access)) return refuse(access, "it has no `size` to read");
  const code = (editor: Editor): string => `${editor.operand(collection)}.size`;
  return { replaced: access, kept: [collection], code, advice: "counted; read its `size`", proof: PROVEN };
}

/** The `wanted` of `(item) => item === wanted`, if it is a variable's value. */
function comparedWith(callback: ts.Expression): ts.Expression | undefined {
  const [item, ...others] = ts.isArrowFunction(callback) && !isAsync(callback) ? callback.parameters : [];
  const test = item && (callback as ts.ArrowFunction).body;
  if (!item || !test || others.length > 0 || item.dotDotDotToken || item.initializer) return undefined;
  if (!isBinary(test, ts.SyntaxKind.EqualsEqualsEqualsToken)) return undefined;
  const wanted = [test.left, test.right].filter((side) => !sameSyntax(side, item.name));
  return wanted.length === 1 ? wanted.find((side) => ts.isIdentifier(side) || ts.isLiteralExpression(side)) : undefined;
}

function asHas(analysis: Analysis, copy: Copy, method: MethodCall): Replacement | undefined {
  const { checker } = analysis;
  const { collection, view, node } = copy;
  const argument = soleArgument(method.call);
  const key = argument && method.name === "some" ? comparedWith(argument) : argument;
  const test = presenceTestOf(analysis, method);
  if (view !== "keys" || !test || !key) return refuse(node, "`has` does not answer this");
  // `([...roles] as string[]).includes(name)` takes more than `roles.has` does.
  const held = elementTypeOf(analysis, checker.typeBelievingCasts(node));
  if (held && !checker.isAssignable(checker.typeBelievingCasts(key), held))
    return refuse(node, "`has` does not take this type");
  return {
    replaced: test.node,
    kept: [collection, key],
    code: (editor) => `${test.negated ? "!" : ""}${editor.operand(collection)}.has(${editor.copy(key)})`,
    advice: "searched; use `has`",
    // `has` finds `NaN`, as only `includes` does.
    proof: allOf(staysDuring(analysis, copy, [key]), method.name === "includes" ? PROVEN : neverNaN(analysis, key)),
  };
}

/** A copy in front of code that cannot be seen is likely there as a snapshot, so nothing is assumed of that code. */
function isAssumingOnlyTypes({ assumptions }: Proof): boolean {
  return assumptions.every(({ kind }) => kind === "untyped");
}

function asLoop(
  analysis: Analysis,
  copy: Copy,
  body: readonly ts.Node[],
  direct: ts.Expression,
): Replacement | undefined {
  const proof = staysDuring(analysis, copy, body);
  if (!isAssumingOnlyTypes(proof)) return refuse(copy.node, "it may be a snapshot");
  const code = (editor: Editor): string => editor.copy(direct);
  return { replaced: copy.node, kept: [direct], code, advice: "looped over; loop over it directly", proof };
}

function asForEach(analysis: Analysis, copy: Copy, { call }: MethodCall): Replacement | undefined {
  const callback = soleArgument(call);
  const { kind, view, collection } = copy;
  if (!callback || !isFunctionValue(callback) || view !== (kind === "set" ? "keys" : "values"))
    return refuse(call, "`forEach` would pass other values");
  // A Set or Map passes the key where an array passes the position.
  const takesMore = callback.parameters.some((parameter, i) => i > 0 || parameter.dotDotDotToken);
  if (takesMore || usesArguments(callback)) return refuse(call, "`forEach` would pass other values");
  return asLoop(analysis, copy, [...callback.parameters, callback.body], collection);
}

function replacementOf(analysis: Analysis, copy: Copy): Replacement | undefined {
  const { parent } = withWrappers(copy.node);
  if (ts.isForOfStatement(parent)) {
    const isPossible = parent.expression === copy.node && supports(analysis, parent, "iteration");
    return isPossible
      ? asLoop(analysis, copy, [parent.initializer, parent.statement], copy.source)
      : refuse(parent, "the collection cannot be looped over here");
  }
  if (!ts.isPropertyAccessExpression(parent)) return undefined;
  if (parent.name.text === "length") return asSize(copy, parent);
  const method = methodCall(parent.parent);
  if (method?.call.expression !== parent) return undefined;
  if (method.name !== "forEach") return asHas(analysis, copy, method);
  return parent.expression === copy.node ? asForEach(analysis, copy, method) : undefined;
}

/** Whether the collection can be named where its constant was, and still holds there what was copied. */
function canMoveDown(analysis: Analysis, made: ts.Expression, { node, collection }: Copy): Proof {
  const statement = anchorOf(node) ?? node;
  const loopVariable = ts.isForOfStatement(statement) ? statement.initializer : undefined;
  const isShadowed = freeReferences(analysis, collection).some(
    ({ text }) => loopVariable && identifiersWithin(loopVariable, text).length > 0,
  );
  const effects = effectsOf(analysis, made);
  if (lostComments(made.parent, [collection]).length > 0) return refuted("a comment would be lost");
  if (isShadowed || !isPath(collection)) return refuted(`${mention(collection)} has to stay where it is`);
  const between = codeThrough(node, statement.parent).filter((each) => precedes(made, each));
  const stays = unchangedBy(analysis, effects, effectsOf(analysis, between));
  return isAssumingOnlyTypes(stays) ? allOf(isPure(effects), stays) : refuted("it may be a snapshot");
}

export function copyFinding(analysis: Analysis, node: ts.Expression): Finding | undefined {
  const copy = copyOf(analysis, node);
  const replacement = copy && replacementOf(analysis, copy);
  if (!copy) return refuse(node, "it is no plain copy of a collection");
  if (!replacement) return undefined;
  const { replaced, kept, advice, proof } = replacement;
  if (lostComments(replaced, kept).length > 0) return refuse(node, "a comment would be lost");
  const constant = copy.node === node ? undefined : constantHolding(node);
  const rating = rate(
    refuseIfRefuted(
      node,
      allOf(assuming(...copy.guesses), proof, constant ? canMoveDown(analysis, node, copy) : PROVEN),
    ),
  );
  const code = replaced === copy.node ? (anchorOf(replaced) ?? replaced) : replaced;
  // An array is copied in one go, and `[...new Set(ids)].length` spends its time on the Set.
  const isMadeHere = ts.isNewExpression(unwrap(copy.collection));
  return (
    rating && {
      ...rating,
      node,
      ...explained(
        `${mention(copy.source)} is copied only to be ${advice}`,
        worthOf(analysis, { kind: copy.kind === "array" || isMadeHere ? "marginal" : "simplifies" }),
      ),
      region: spanOf(constant?.statement ?? code, code),
      rewrite(editor) {
        if (constant) editor.remove(constant.statement);
        editor.replace(replaced, replacement.code(editor));
      },
    }
  );
}
