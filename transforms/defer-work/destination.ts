// Where a declaration is first needed, and what runs on the way there.
import {
  alwaysExits,
  codeThrough,
  contains,
  type Exit,
  exitsOf,
  hasNode,
  isAssignment,
  isFailure,
  isInHoistedFunction,
  isReference,
  isShortCircuit,
  precedes,
  statementsOf,
  variablesOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin } from "../../src/edit/index.js";
import { type Arm, choiceIn } from "./choices.js";

export interface Destination {
  /** The statement to go before, or the one use that the value is to replace. */
  readonly place: ts.Statement | ts.Identifier;
  /** Set if the work goes into an arm of that statement's `?:`. */
  readonly arm?: Arm;
  /** The code that now runs before the work. */
  readonly crossed: readonly ts.Node[];
  /** The code that now runs without the work: the ways out, the other branches, and what follows them. */
  readonly escapes: readonly ts.Node[];
  /** The tests that now decide whether the work is done. */
  readonly tests: readonly ts.Expression[];
  /** Some way of skipping the work is not a failure. */
  readonly skipsRoutinely: boolean;
}

/** In statements. A declaration further than this from its first use belongs with its neighbours. */
const MAX_DISTANCE = 40;

type Route = Omit<Destination, "place">;
const START: Route = { crossed: [], escapes: [], tests: [], skipsRoutinely: false };

/** Every mention of the declared names in their block, types included. A namesake only makes the answer more careful. */
function mentionsOf(statement: ts.VariableStatement): ts.Identifier[] {
  return statement.declarationList.declarations
    .flatMap(variablesOf)
    .flatMap(({ name }) => identifiersWithin(statement.parent, name.text))
    .filter((use) => !contains(statement, use));
}

function past(route: Route, statement: ts.Statement, exits: readonly Exit[]): Route {
  const isGuard = ts.isIfStatement(statement) && !statement.elseStatement && alwaysExits(statement.thenStatement);
  return {
    crossed: [...route.crossed, isGuard ? statement.expression : statement],
    escapes: isGuard ? [...route.escapes, statement.thenStatement] : route.escapes,
    tests: ts.isIfStatement(statement) ? [...route.tests, statement.expression] : route.tests,
    skipsRoutinely: route.skipsRoutinely || !exits.every(isFailure),
  };
}

function beside(route: Route, others: readonly ts.Statement[]): Route {
  return { ...route, escapes: [...route.escapes, ...others] };
}

function under(route: Route, test: ts.Expression, isRoutine = true): Route {
  return {
    ...route,
    crossed: [...route.crossed, test],
    tests: [...route.tests, test],
    skipsRoutinely: route.skipsRoutinely || isRoutine,
  };
}

function intoCase(statement: ts.SwitchStatement, uses: readonly ts.Identifier[], route: Route): Destination[] {
  const { clauses } = statement.caseBlock;
  const clause = clauses.find((each) => uses.every((use) => each.statements.some((inner) => contains(inner, use))));
  if (!clause) return [];
  const above = clauses
    .slice(0, clauses.indexOf(clause))
    .flatMap((each) => each.statements)
    .at(-1);
  if (above && !alwaysExits(above)) return [];

  const labels = clauses.filter(ts.isCaseClause).map((each) => each.expression);
  const others = clauses.flatMap((each) => (each === clause ? [] : each.statements));
  const inside = under(beside({ ...route, crossed: [...route.crossed, ...labels] }, others), statement.expression);
  const [only, ...rest] = clause.statements;
  return along(only && rest.length === 0 ? statementsOf(only) : clause.statements, uses, inside, true);
}

function intoBranch(statement: ts.Statement, uses: readonly ts.Identifier[], route: Route): Destination[] {
  const holdsAll = (branch: ts.Node | undefined): boolean => !!branch && uses.every((use) => contains(branch, use));
  if (ts.isSwitchStatement(statement)) return intoCase(statement, uses, route);
  if (!ts.isIfStatement(statement)) return [];
  const { expression, thenStatement, elseStatement } = statement;
  const [branch, other] = holdsAll(thenStatement) ? [thenStatement, elseStatement] : [elseStatement, thenStatement];
  if (!branch || !holdsAll(branch)) return [];
  const onlyFails = other !== undefined && isFailure(statementsOf(other).at(-1) ?? other);
  const inside = under(beside(route, other ? [other] : []), expression, !onlyFails);
  // Between `else` and `if`, a declaration would nest the rest of the chain.
  return branch === elseStatement && ts.isIfStatement(branch)
    ? intoBranch(branch, uses, inside)
    : along(statementsOf(branch), uses, inside, true);
}

/** The test that decides whether this part of its parent runs. */
function deciderOf(node: ts.Node): ts.Expression | undefined {
  const { parent } = node;
  if (isShortCircuit(parent)) return parent.right === node ? parent.left : undefined;
  if (ts.isConditionalExpression(parent)) return parent.condition === node ? undefined : parent.condition;
  const isOptionalCall = ts.isCallExpression(parent) && parent.questionDotToken !== undefined;
  return isOptionalCall && parent.expression !== node ? parent.expression : undefined;
}

/** Whether a part of its parent runs at most once, and in the order of the text. */
function runsInOrder(part: ts.Node): boolean {
  const node = part.parent;
  // In `[totals[key]] = pair`, the right side runs first.
  if (isAssignment(node)) return node.right === part;
  if (ts.isExpression(node)) return !ts.isFunctionLike(node) && !ts.isClassLike(node);
  return (
    ts.isVariableDeclaration(node) ||
    ts.isVariableDeclarationList(node) ||
    ts.isTemplateSpan(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isSpreadAssignment(node)
  );
}

/** In tokens and the nodes over them: about what fits on a line. */
const MAX_INLINE_NODES = 24;

export function isLong(code: ts.Node): boolean {
  let count = 0;
  return hasNode(code, (node) => ++count > MAX_INLINE_NODES || ts.isBlock(node));
}

/** In `ready && matches`, `ready ? total : 0` or `onDone?.(report)`, the one use can take the work itself. */
function intoOperand(statement: ts.Statement, [use, ...others]: readonly ts.Identifier[], route: Route): Destination[] {
  if (!use || others.length > 0 || ts.isIterationStatement(statement, false)) return [];
  const tests: ts.Expression[] = [];
  for (let node: ts.Node = use; node.parent !== statement; node = node.parent) {
    const test = deciderOf(node);
    // In the middle of much other work, the name says more than the work would save.
    if (!runsInOrder(node) || (test && tests.length === 0 && isLong(node))) return [];
    if (test) tests.unshift(test);
  }
  if (tests.length === 0) return [];
  const before = codeThrough(use, statement)
    .slice(0, -1)
    .filter((node) => !ts.isIdentifier(node) || isReference(node));
  return [
    {
      ...route,
      place: use,
      crossed: [...route.crossed, ...before],
      tests: [...route.tests, ...tests],
      skipsRoutinely: true,
    },
  ];
}

function intoArm(statement: ts.Statement, uses: readonly ts.Identifier[], route: Route): Destination[] {
  const choice = uses.length > 1 ? choiceIn(statement) : undefined;
  if (!choice) return [];
  const { condition, whenTrue, whenFalse } = choice.value;
  const arm = [whenTrue, whenFalse].find((each) => uses.every((use) => contains(each, use)));
  // The other arm and the assignment no longer wait for the work.
  const escapes = [...route.escapes, arm === whenTrue ? whenFalse : whenTrue, ...(choice.target ? [statement] : [])];
  return arm ? [{ ...under({ ...route, escapes }, condition), place: statement, arm: { ...choice, arm } }] : [];
}

function along(
  statements: readonly ts.Statement[],
  uses: readonly ts.Identifier[],
  start: Route,
  isBranch = false,
): Destination[] {
  const destinations: Destination[] = [];
  let [route, isGain] = [start, isBranch];
  for (const statement of statements) {
    if (isGain) destinations.push({ ...route, place: statement });
    if (uses.some((use) => contains(statement, use))) {
      if (!uses.every((use) => contains(statement, use))) return destinations;
      const onward = beside(route, statements.slice(statements.indexOf(statement) + 1));
      const inBranch = intoBranch(statement, uses, onward);
      // Where the declaration can move whole, it keeps its name.
      return inBranch.length + destinations.length > 0
        ? [...destinations, ...inBranch]
        : [...intoOperand(statement, uses, onward), ...intoArm(statement, uses, onward)];
    }
    const exits = exitsOf(statement);
    isGain = exits.length > 0;
    route = past(route, statement, exits);
  }
  return [];
}

/** The places to which moving the declaration saves work, nearest first. */
export function destinationsOf(statement: ts.VariableStatement): Destination[] {
  const { parent } = statement;
  const siblings = ts.isBlock(parent) ? parent.statements : [];
  const next = siblings.findIndex((each) => each === statement) + 1;
  const later = siblings.slice(next, next + MAX_DISTANCE);
  const uses = later.length > 0 ? mentionsOf(statement) : [];
  if (uses.length === 0) return [];

  return uses.some((use) => precedes(use, statement) || isInHoistedFunction(use, statement))
    ? []
    : along(later, uses, START);
}
