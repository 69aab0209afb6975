// Tells which logging package a callee belongs to.
import {
  type Analysis,
  apiOfDeclaration,
  cached,
  constantValue,
  declarationsOf,
  isMemberAccess,
  isPatchedMethod,
  isProjectCode,
  kindOf,
  memberName,
  methodCall,
  typeOf,
  unwrap,
  withWrappers,
} from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import { installedPackageOf } from "../installed.js";
import { originOf } from "../origin.js";
import { bunyan } from "./bunyan.js";
import { consola } from "./consola.js";
import { debug } from "./debug.js";
import { debuglog } from "./debuglog.js";
import { log4js } from "./log4js.js";
import { loglevel } from "./loglevel.js";
import { logtape } from "./logtape.js";
import type { Logger } from "./model.js";
import { pino } from "./pino.js";
import { tslog } from "./tslog.js";
import { winston } from "./winston.js";

const loggers: readonly Logger[] = [pino, winston, bunyan, debug, debuglog, loglevel, log4js, consola, tslog, logtape];

function methodsOf({ quietLevels = [], otherLevels = [], levelFirst }: Logger): readonly (string | undefined)[] {
  return [...quietLevels, ...otherLevels, ...(levelFirst ? [levelFirst] : [])];
}

const methods = new Set(loggers.flatMap(methodsOf));
export const packages: ReadonlySet<string> = new Set(
  loggers.filter((logger) => logger !== debuglog).map((logger) => logger.package),
);
export const quietLevels: ReadonlySet<string> = new Set(loggers.flatMap((logger) => logger.quietLevels ?? []));

export interface LoggerUse {
  readonly logger: Logger;
  /** The object or function that has the level. */
  readonly subject: ts.Expression;
  readonly method?: string;
  /** The package's types are missing, and where the value came from only suggests what it is. */
  readonly isGuess: boolean;
}

function byDeclaration(analysis: Analysis, callee: ts.Expression): Logger | undefined {
  const apis = typeOf(analysis, callee)
    .getNonNullableType()
    .getCallSignatures()
    .map(({ declaration }) => declaration && apiOfDeclaration(analysis, declaration));
  const [first] = apis;
  if (!first) return undefined;
  const { name = first.package, version } = installedPackageOf(analysis, first.declaration.getSourceFile());
  const declares = (logger: Logger): boolean =>
    name === logger.package &&
    apis.every((api) => api?.package === first.package && logger.owners.includes(api.owner ?? ""));
  const logger = loggers.find(declares);
  return (version && isMemberAccess(callee) && logger?.variantAt?.(analysis, callee.expression, version)) || logger;
}

function byOrigin(analysis: Analysis, callee: ts.Expression): LoggerUse | undefined {
  const origin = originOf(analysis, callee);
  const logger = loggers.find((each) => each.package === origin?.module);
  if (!origin || !logger) return undefined;
  if (logger === debug) {
    return /^\(\)(?: extend \(\))*$/.test(origin.path.join(" "))
      ? { logger, subject: callee, isGuess: false }
      : undefined;
  }
  const isMade = origin.path.includes("()") || logger === loglevel || logger === consola;
  const method = isMemberAccess(callee) ? memberName(callee) : undefined;
  if (!isMade || !isMemberAccess(callee) || !methodsOf(logger).includes(method)) return undefined;
  return { logger, subject: callee.expression, method, isGuess: true };
}

/** Spares the checker most callees: a logger that is a function is always kept in a variable or a property. */
function mayBeLogger(analysis: Analysis, callee: ts.Expression): boolean {
  if (isMemberAccess(callee) && methods.has(memberName(callee))) return true;
  const [declaration] = declarationsOf(analysis, callee);
  if (!declaration || ts.isFunctionLike(declaration) || !isProjectCode(analysis, declaration)) return false;
  const value = "initializer" in declaration ? (declaration.initializer as ts.Node | undefined) : undefined;
  return !value || !ts.isFunctionLike(value);
}

/** The project's own code under a logger's type, as in `{ debug() {} } as Logger`, may do anything. */
function isImitation(analysis: Analysis, callee: ts.Expression): boolean {
  if (ts.isFunctionLike(constantValue(analysis, callee))) return true;
  if (!isMemberAccess(callee) || !methods.has(memberName(callee))) return false;
  const call = methodCall(withWrappers(callee).parent);
  if (call && isPatchedMethod(analysis, call)) return true;
  const object = constantValue(analysis, callee.expression);
  const member = typeOf(analysis, object)
    .getNonNullableType()
    .getProperty(memberName(callee) ?? "");
  const isOwn = member?.declarations?.some((each) => isProjectCode(analysis, each)) ?? false;
  return ts.isObjectLiteralExpression(object) || (isOwn && byDeclaration(analysis, callee)?.quietLevels !== undefined);
}

export const loggerUseOf = cached((analysis, expression: ts.Expression): LoggerUse | undefined => {
  const callee = unwrap(expression);
  if (!mayBeLogger(analysis, callee)) return undefined;
  if (kindOf(analysis, callee) === "untyped") return byOrigin(analysis, callee);
  const logger = byDeclaration(analysis, callee);
  if (!logger || isImitation(analysis, callee)) return undefined;
  if (!logger.quietLevels) return { logger, subject: callee, isGuess: false };
  if (!isMemberAccess(callee) || !methodsOf(logger).includes(memberName(callee))) return undefined;
  return { logger, subject: callee.expression, method: memberName(callee), isGuess: false };
});
