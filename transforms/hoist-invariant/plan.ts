// Decides whether an expression can leave its loops, how far, and whether it must wait for its first use.
import {
  allOf,
  type Analysis,
  builtinOf,
  callsOpaqueCode,
  canRunBefore,
  constantValue,
  contains,
  Cost,
  type Destination,
  effectsOf,
  freshnessOf,
  hasNode,
  isCertain,
  isConditional,
  isFew,
  isJavaScript,
  isNamedInType,
  isOnlyRead,
  isPure,
  isRepeatable,
  looksInvariant,
  type Loop,
  loopsAndVisitsAround,
  outermostDestination,
  type Proof,
  referencesTo,
  refuse,
  refuseIfRefuted,
  spellType,
  supports,
  targetOf,
  unchangedBy,
  unchangedIn,
  unwrap,
  variablesOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective } from "../../src/edit/index.js";
import { constStatementOf, doesWork, isPropertyChain, isReplaceable, largestInvariant } from "./sites.js";
import { typesDependOnPlace } from "./typing.js";

export interface Hoist extends Destination {
  readonly value: ts.Expression;
  /** The `const` that moves as a whole, and its variable unless it has a pattern. */
  readonly statement?: ts.VariableStatement;
  readonly variable?: ts.VariableDeclaration & { readonly name: ts.Identifier };
  /** The work that the move saves: the value, or what waits for its constant. None for a mere read. */
  readonly work?: ts.Expression;
  /** Set if the value is computed at its first use; the type of the variable that keeps it, empty in JavaScript. */
  readonly lazyType?: string;
}

/** Every turn got an object of its own, so one object will do only if nothing can tell. */
export function canBeShared(analysis: Analysis, value: ts.Expression): boolean {
  const freshness = freshnessOf(analysis, value);
  if (freshness === "primitive" || freshness === "shared") return true;
  return freshness !== "oneShot" && isOnlyRead(analysis, value, freshness === "deepFresh");
}

/** `const code = order.currency` costs nothing, but keeps `rates.get(code)` in the loop. */
function workHeldBack(analysis: Analysis, statement: ts.VariableStatement, loop: Loop): ts.Expression | undefined {
  return statement.declarationList.declarations
    .flatMap(variablesOf)
    .flatMap((variable) => referencesTo(analysis, variable))
    .flatMap((use) => {
      const work = ts.findAncestor(use, (node) => (ts.isStatement(node) ? "quit" : doesWork(node))) as
        ts.Expression | undefined;
      const whole = work && looksInvariant(work, use.text) ? largestInvariant(work, use.text) : undefined;
      if (!work || !whole || !canBeShared(analysis, whole)) return [];
      const effects = effectsOf(analysis, work);
      const isFreed =
        effects.cost >= Cost.lookup &&
        isCertain(allOf(isPure(effects), unchangedBy(analysis, effects, effectsOf(analysis, loop.node))));
      return isFreed ? [whole] : [];
    })[0];
}

/** A name for `Color.Red` or `limits.retry.max` of a frozen table saves nothing. */
function isNamedConstant(analysis: Analysis, value: ts.Expression): boolean {
  const target = targetOf(analysis, unwrap(value));
  return (
    target !== undefined &&
    (ts.isEnumMember(target) ||
      ts.isFunctionLike(target) ||
      (ts.isPropertyAssignment(target) && constantValue(analysis, value) !== unwrap(value)) ||
      effectsOf(analysis, value).reads.every((read) => read.kind === "object" && read.fixed))
  );
}

/** Whether a value that does no work is still more than a name or a literal. */
function isRead(analysis: Analysis, value: ts.Expression, statement: ts.VariableStatement | undefined): boolean {
  if (isNamedConstant(analysis, value)) return false;
  const inner = unwrap(value);
  if (!statement) return isPropertyChain(inner) || (effectsOf(analysis, value).cost === Cost.string && doesWork(inner));
  const isPlain =
    ts.isIdentifier(inner) ||
    inner.kind === ts.SyntaxKind.ThisKeyword ||
    (ts.isToken(inner) && !ts.isRegularExpressionLiteral(inner));
  return !isPlain;
}

/** The annotation for a variable that is `undefined` until its first use. */
function lazyTypeOf(analysis: Analysis, value: ts.Expression, anchor: ts.Node): string | undefined {
  if (!supports(analysis, value, "??=")) return undefined;
  if (isJavaScript(value)) return "";
  const { checker } = analysis;
  const own = checker.typeBelievingCasts(value);
  const wanted = own.flags & ts.TypeFlags.Any ? checker.contextualTypeBelievingCasts(value) : own;
  const type = wanted && spellType(analysis, wanted, anchor);
  // What `JSON.parse` returns has no type to name, and keeps having none.
  if (type === undefined && ts.isCallExpression(value) && builtinOf(analysis, value)?.id === "JSON.parse")
    return "ReturnType<typeof JSON.parse>";
  if (type === undefined || type.includes("=>")) return undefined;
  return type.split(" | ").includes("undefined") ? type : `${type} | undefined`;
}

function movableStatement(analysis: Analysis, value: ts.Expression): ts.VariableStatement | undefined {
  const statement = constStatementOf(value);
  const name = statement?.declarationList.declarations[0]?.name;
  // A rest element or a default value makes something of its own.
  const makesMore = (node: ts.Node): boolean =>
    ts.isBindingElement(node) && (node.dotDotDotToken ?? node.initializer) !== undefined;
  if (!name || hasNode(name, makesMore) || statement.declarationList.declarations.some(isNamedInType)) return undefined;
  if (ts.isIdentifier(name)) return statement;
  // So may a getter that the pattern runs.
  const isMadeByPattern = (use: ts.Identifier): boolean => !/^(?:primitive|shared)$/.test(freshnessOf(analysis, use));
  const variables = variablesOf(value.parent as ts.VariableDeclaration);
  if (variables.some((variable) => referencesTo(analysis, variable).some(isMadeByPattern))) return undefined;
  return !callsOpaqueCode(analysis, value) && isCertain(isPure(effectsOf(analysis, value.parent)))
    ? statement
    : undefined;
}

function planHoist(analysis: Analysis, value: ts.Expression, statement?: ts.VariableStatement): Hoist | undefined {
  const [innermost] = loopsAndVisitsAround(analysis, value);
  if (!innermost) return refuse(value, "it is in no loop");
  if (hasLineDirective(value)) return refuse(value, "a directive silences the compiler here");
  if (callsOpaqueCode(analysis, value)) return refuse(value, "it calls code that cannot be seen");
  const code = statement ? value.parent : value;
  const effects = effectsOf(analysis, code);
  // What throws on purpose waits for its first use, and so throws where it did.
  const purity = isRepeatable(effects);
  if (purity.conflict !== undefined) return refuse(value, purity.conflict);
  if (effects.opaque.length > 0) return refuse(value, "it runs code that cannot be seen");
  const isWork = effectsOf(analysis, value).cost >= Cost.lookup;
  const work = isWork ? value : statement && workHeldBack(analysis, statement, innermost);
  if (!work && !isRead(analysis, value, statement)) return refuse(value, "it costs nothing");
  if (!canBeShared(analysis, value)) return refuse(value, "each turn needs an object of its own");
  if (!statement && typesDependOnPlace(analysis, value)) return refuse(value, "its type depends on where it stands");
  const destination = outermostDestination(analysis, value, (loop) =>
    refuseIfRefuted(value, allOf(purity, unchangedIn(analysis, code, loop))),
  );
  if (!destination) return refuse(value, "there is no loop that it can stand before");
  // A gain too small to measure is not worth an assumption, or a second variable.
  if (!work && !isCertain(destination.proof)) return refuse(value, "it costs too little for an assumption");
  const declaration = value.parent;
  const hasName = statement && ts.isVariableDeclaration(declaration) && ts.isIdentifier(declaration.name);
  const hoist: Hoist = {
    ...destination,
    value,
    work,
    statement,
    variable: hasName ? (declaration as Hoist["variable"]) : undefined,
  };
  const { cannotThrow } = canRunBefore(analysis, code, destination.anchor);
  const mayBeWasted =
    effects.cost >= Cost.scan &&
    !(ts.isNewExpression(value) && isFew(analysis, value)) &&
    isConditional(analysis, value, destination.anchor);
  const runsEarly =
    isCertain(cannotThrow) || (cannotThrow.conflict === undefined && restatesGuesses(cannotThrow, destination.proof));
  if (runsEarly && !mayBeWasted) return hoist;
  if (effects.cost < Cost.lookup) return refuse(value, "it may throw, and costs too little to keep from its first use");
  if (statement && !hasName) return planHoist(analysis, value);
  const lazyType = lazyTypeOf(analysis, value, destination.anchor);
  if (lazyType !== undefined) return { ...hoist, lazyType };
  return cannotThrow.conflict === undefined && !mayBeWasted
    ? { ...hoist, proof: allOf(hoist.proof, cannotThrow) }
    : refuse(value, "it cannot run early, nor be kept from its first use");
}

/** "`rates` is a Map" already says that it is not null. */
function restatesGuesses(cannotThrow: Proof, proof: Proof): boolean {
  const guessed = new Set(
    proof.assumptions.flatMap((each) =>
      each.kind === "untyped" && ts.isIdentifier(each.subject) ? [each.subject.text] : [],
    ),
  );
  return cannotThrow.assumptions.every(
    (each) => each.kind === "untyped" && ts.isIdentifier(each.subject) && guessed.has(each.subject.text),
  );
}

/** A part wins over the whole if it holds all the work and is safer, or needs no `??=`. */
function isBetter(part: Hoist, whole: Hoist): boolean {
  const inner = unwrap(whole.value);
  const savesAsMuch = (part.work === undefined) === (whole.work === undefined);
  if (isCertain(part.proof) !== isCertain(whole.proof)) return isCertain(part.proof) && savesAsMuch;
  return whole.lazyType !== undefined && part.lazyType === undefined && savesAsMuch && !doesWork(inner);
}

function operandsOf(node: ts.Node): ts.Expression[] {
  const operands: ts.Expression[] = [];
  const visit = (child: ts.Node): void => {
    if (ts.isFunctionLike(child) || ts.isTypeNode(child) || ts.isClassLike(child)) return;
    if (ts.isExpression(child) && hasNode(child, doesWork) && isSite(child)) operands.push(child);
    else ts.forEachChild(child, visit);
  };
  ts.forEachChild(unwrap(node as ts.Expression), visit);
  return operands;
}

function isSite(node: ts.Expression): boolean {
  const inner = unwrap(node);
  return !ts.isParenthesizedExpression(node) && (doesWork(inner) || ts.isPropertyAccessExpression(inner));
}

/** The loops that no longer repeat a node once it stands before the anchor. */
export function loopsLeft(analysis: Analysis, node: ts.Node, anchor: ts.Node): Loop[] {
  return loopsAndVisitsAround(analysis, node).filter((loop) => contains(anchor, loop.node));
}

/** The largest parts of an expression that can leave the loop. */
export function planHoists(analysis: Analysis, value: ts.Expression): Hoist[] {
  const whole =
    isReplaceable(value) && looksInvariant(value)
      ? planHoist(analysis, value, movableStatement(analysis, value))
      : refuse(value, "no variable can stand in for it");
  if (whole && isCertain(whole.proof) && whole.lazyType === undefined) return [whole];
  const parts = operandsOf(value).flatMap((operand) => planHoists(analysis, operand));
  return whole && !parts.some((part) => isBetter(part, whole)) ? [whole] : parts;
}
