// Writes a logger's level test at a call, and sees whether one is there already.
import {
  type Analysis,
  constantValue,
  contains,
  guardsBetween,
  hasNode,
  isMemberAccess,
  isReference,
  memberName,
  sameSyntax,
  typeOf,
  unwrap,
  walk,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { calleeOf } from "./calls.js";
import type { LogCall, Spelling } from "./model.js";

export function withLevel(code: string, level: string, rank = ""): string {
  const values: Record<string, string> = {
    $level: level,
    $Level: level.charAt(0).toUpperCase() + level.slice(1),
    $LEVEL: level.toUpperCase(),
    $rank: rank,
  };
  return code.replace(/\$(?:level|Level|LEVEL|rank)/g, (name) => values[name] ?? name);
}

function isOptionalUse({ call, logger }: LogCall): boolean {
  const { parent } = logger ?? call;
  return logger !== undefined && ts.isOptionalChain(parent) && parent.expression === logger;
}

/** Puts the call's logger in place of `$logger`. A logger that may be missing is asked only if it is there. */
export function onLogger(code: string, log: LogCall, spelling: Spelling): string {
  if (!log.logger) return code;
  const logger = spelling.copy(log.logger);
  const filled = (subject: string): string => code.replaceAll("$logger", () => subject);
  if (!isOptionalUse(log)) return filled(logger);
  const isOneQuestion = /^\$logger(?:\.\w+)+(?:\([^()$]*\))?$/.test(code);
  if (isOneQuestion)
    return filled((log.logger.parent as ts.PropertyAccessChain).questionDotToken ? `${logger}?` : logger);
  return `${logger} && ${/\|\||\?/.test(code) ? `(${filled(logger)})` : filled(logger)}`;
}

/** Fills in a test as the libraries and the configuration give it. */
export function writeTest(code: string, log: LogCall, spelling: Spelling): string {
  const quoted = withLevel(code, log.level).replace(/(["'])([^"'\\]*)\1/g, (_, __, text: string) =>
    spelling.quote(text),
  );
  return onLogger(quoted, log, spelling);
}

export function isHidden(member: ts.Declaration): boolean {
  return (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0;
}

/** A member that code outside the class can rely on. */
export function publicMember(analysis: Analysis, object: ts.Expression, name: string): ts.Symbol | undefined {
  const { checker } = analysis;
  const member = checker.apparentType(typeOf(analysis, object).getNonNullableType()).getProperty(name);
  return member && !member.declarations?.some(isHidden) && !(member.flags & ts.SymbolFlags.Optional)
    ? member
    : undefined;
}

const ABOUT_LOGGING = /debug|verbose|log_?level|trace_?(?:on|enabled|mode)|^trace$|tracing/i;

/** Whether the code spells every name and string of a test. */
function spellsTest(code: ts.Node, test: string): boolean {
  const words = new Set<string>(["this"]);
  walk(code, (node) => void ((ts.isMemberName(node) || ts.isLiteralExpression(node)) && words.add(node.text)));
  return (test.match(/[\p{ID_Continue}$#]+/gu) ?? []).every(
    (word) => words.has(word) || /^(?:true|false|null)$/.test(word),
  );
}

/** Whether the call already runs only under its level test, or under a flag that does the same job. */
export function isGuarded(analysis: Analysis, log: LogCall, test: string | undefined): boolean {
  const callee = calleeOf(log.call);
  const isOnlyThere = (node: ts.Node): boolean =>
    [callee, log.logger].some((own) => own && sameSyntax(unwrap(node as ts.Expression), own));
  const asksLogger = (node: ts.Node): boolean =>
    isMemberAccess(node) &&
    log.logger !== undefined &&
    sameSyntax(node.expression, log.logger) &&
    (log.logger.kind !== ts.SyntaxKind.ThisKeyword || /level|enabled/i.test(memberName(node) ?? "")) &&
    (ts.isCallExpression(node.parent) || !isOnlyThere(node));
  const isAboutLevel = (code: ts.Node, depth: number): boolean =>
    (test !== undefined && spellsTest(code, test)) ||
    hasNode(code, (node) => {
      if (asksLogger(node)) return true;
      const named = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node ? node.parent : node;
      if (!ts.isMemberName(node) || isOnlyThere(named)) return false;
      if (ABOUT_LOGGING.test(node.text)) return true;
      const value = depth === 0 && isReference(node) ? constantValue(analysis, node) : node;
      return value !== node && analysis.checker.typeBelievingCasts(node).flags & ts.TypeFlags.BooleanLike
        ? isAboutLevel(value, 1)
        : false;
    });
  const guards = guardsBetween(analysis, log.call, log.call.getSourceFile());
  const tests = guards.flatMap(
    ({ test, node }) => test ?? (ts.isSwitchStatement(node) && contains(node, log.call) ? node.expression : []),
  );
  return tests.some((each) => isAboutLevel(each, 0));
}
