import {
  type Analysis,
  type Bypass,
  callsHook,
  constantHolding,
  contains,
  explained,
  hasNode,
  isBinary,
  isCertain,
  isNegation,
  isShortCircuit,
  Load,
  loopsAround,
  mention,
  methodCall,
  neighbourOf,
  nodesOfKind,
  type Proof,
  rate,
  refuse,
  refuseIfRefuted,
  sameSyntax,
  spanOf,
  statementAfter,
  unwrap,
  weightOf,
  withWrappers,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, hasCommentAfter, hasCommentBefore } from "../../src/edit/index.js";
import type { Finding, Transform } from "../../src/transform.js";
import { canBecomeIf, moveIntoArm } from "./choices.js";
import { type Destination, destinationsOf, isLong } from "./destination.js";
import { canDefer } from "./proof.js";
import { type Work, workOf } from "./work.js";

function isCandidate(statement: ts.VariableStatement): boolean {
  const { flags, declarations } = statement.declarationList;
  const [only, ...others] = declarations;
  const isPlain = [ts.NodeFlags.Const, ts.NodeFlags.Let].includes(flags & ts.NodeFlags.BlockScoped);
  if (!isPlain || !only?.initializer || others.length > 0 || ts.isFunctionLike(unwrap(only.initializer))) return false;
  const doesWork = (node: ts.Node): boolean =>
    ts.isCallOrNewExpression(node) || ts.isSpreadElement(node) || ts.isSpreadAssignment(node);
  return hasNode(only.initializer, doesWork) && destinationsOf(statement).length > 0 && !callsHook(only.initializer);
}

/** As a callee or a template's tag, `handlers.toSorted()[0]` would pass its list as `this`. A JSX tag has to be a name. */
function needsName(use: ts.Identifier): boolean {
  const whole = withWrappers(use);
  const { parent } = whole;
  if (ts.isCallExpression(parent)) return parent.expression === whole;
  const outer = ts.findAncestor(parent, (node) => !ts.isPropertyAccessExpression(node));
  return ts.isTaggedTemplateExpression(parent) || (!!outer && ts.isJsxOpeningLikeElement(outer));
}

function canInline({ value, statement }: Work, use: ts.Identifier): boolean {
  if (hasCommentBefore(statement) || hasCommentAfter(statement))
    return refuse(statement, "its comment would be left behind") ?? false;
  return (
    constantHolding(value) !== undefined &&
    !needsName(use) &&
    // In its new place, a literal would be checked for excess properties.
    !ts.isObjectLiteralExpression(value) &&
    // Written inline, anything longer reads worse than the name did.
    !isLong(value)
  );
}

/** `const text = verbose ? list.join() : ""` is lazy already. */
function isUnderSameTest({ value }: Work, { tests }: Destination): boolean {
  const node = unwrap(value);
  const own = ts.isConditionalExpression(node) ? node.condition : isShortCircuit(node) ? node.left : undefined;
  const bare = (test: ts.Expression): ts.Expression => (isNegation(test) ? test.operand : test);
  return own !== undefined && tests.some((test) => sameSyntax(bare(test), bare(own)));
}

/** Each test with the outcome that leads away from the work's new place. */
function bypassesOf(tests: readonly ts.Expression[], place: ts.Node): Bypass[] {
  return tests.map((test) => {
    const { parent } = test;
    const ifTrue = ts.isIfStatement(parent)
      ? parent.thenStatement
      : ts.isConditionalExpression(parent)
        ? parent.whenTrue
        : undefined;
    return {
      test,
      holds: ifTrue ? !contains(ifTrue, place) : !isBinary(parent, ts.SyntaxKind.AmpersandAmpersandToken),
    };
  });
}

/** `const added = after.filter(…)` and `const removed = before.filter(…)` are read as a pair, unless both move. */
function hasLikeNeighbour({ statement, value }: Work): boolean {
  const name = methodCall(unwrap(value))?.name;
  return ([-1, 1] as const).some((step) => {
    const other = neighbourOf(statement, step);
    if (!name || !other || !ts.isVariableStatement(other) || destinationsOf(other).length > 0) return false;
    return other.declarationList.declarations.some(
      (each) =>
        each.initializer &&
        methodCall(unwrap(each.initializer))?.name === name &&
        !hasNode(value, (node) => sameSyntax(node, each.name)),
    );
  });
}

function worthOfMove(analysis: Analysis, work: Work, { place, arm, skipsRoutinely, tests }: Destination): Worth {
  const { value } = work;
  // An `if` in place of `?:` takes several lines.
  if (arm && weightOf(analysis, value).load < Load.heavy) return worthOf(analysis, { kind: "marginal" });
  const only = skipsRoutinely ? undefined : "onError";
  const [loops, bypasses] = [loopsAround(analysis, value), bypassesOf(tests, arm?.arm ?? place)];
  const adds = ts.isIdentifier(place) ? "inlining" : hasLikeNeighbour(work) ? "order" : "nothing";
  return worthOf(analysis, { kind: "defers", work: value, loops, bypasses, only }, adds);
}

/** The furthest place that can be proved, or else the furthest that can be assumed. */
function choose(analysis: Analysis, work: Work): { destination: Destination; proof: Proof } | undefined {
  const destinations = destinationsOf(work.statement);
  if (destinations.some((destination) => isUnderSameTest(work, destination)))
    return refuse(work.statement, "it is lazy already");
  const options = destinations
    .filter(
      ({ place }) =>
        !ts.isIdentifier(place) || canInline(work, place) || refuse(work.statement, "it cannot be written inline"),
    )
    .filter(
      ({ arm }) =>
        !arm ||
        canBecomeIf(analysis, arm, work.statement) ||
        refuse(work.statement, "no `if` can be written, or a comment would be lost"),
    )
    .map((destination) => ({
      destination,
      proof: refuseIfRefuted(work.statement, canDefer(analysis, work, destination)),
    }));
  return (
    options.findLast(({ proof }) => isCertain(proof)) ?? options.findLast(({ proof }) => proof.conflict === undefined)
  );
}

function findingFor(analysis: Analysis, statement: ts.VariableStatement): Finding | undefined {
  const work = workOf(analysis, statement);
  const choice = work && choose(analysis, work);
  const rating = choice && rate(choice.proof);
  if (!work || !choice || !rating) return undefined;
  const { place, arm, tests } = choice.destination;
  const rewrite = (editor: Editor): void => {
    if (arm) return moveIntoArm(analysis, editor, arm, statement);
    if (!ts.isIdentifier(place)) return editor.move(statement, place);
    editor.remove(statement);
    // `!await find()` is valid, but hard to read.
    editor.replace(
      place,
      ts.isPrefixUnaryExpression(place.parent) ? editor.operand(work.value) : editor.copy(work.value),
    );
  };
  const decider = tests.at(-1);
  const message = `${mention(work.value)} runs before ${decider ? mention(decider) : "the code below"} has shown that it is needed; move it down`;
  return {
    ...rating,
    node: work.value,
    alsoMoves: [statement],
    ...explained(message, worthOfMove(analysis, work, choice.destination)),
    region: spanOf(statement, place),
    exclusive: true,
    rewrite,
  };
}

export const deferWork: Transform<ts.VariableStatement> = {
  name: "defer-work",
  summary: "Work that only some paths need is done only on those paths.",
  candidates: (file) => nodesOfKind<ts.VariableStatement>(file, ts.SyntaxKind.VariableStatement).filter(isCandidate),

  inspect(candidates, { analysis }) {
    const findings = new Map(
      candidates.map((statement) => [statement as ts.Statement, findingFor(analysis, statement)]),
    );
    // Of two neighbours, the second moves first and the first follows in the next pass, so that they keep their order.
    const waitsForNext = (statement: ts.Statement, finding: Finding): boolean => {
      const next = findings.get(statementAfter(statement) as ts.Statement);
      return next?.safety === finding.safety && next.impact === finding.impact;
    };
    return [...findings].flatMap(([statement, finding]) =>
      finding && !waitsForNext(statement, finding) ? [finding] : [],
    );
  },
};
