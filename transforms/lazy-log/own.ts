// The project's own loggers, and those of packages that are not known.
import {
  type Analysis,
  builtinOf,
  calleesOf,
  type CallFrame,
  canSkip,
  contains,
  declarationOf,
  declaredName,
  effectsOf,
  frameOf,
  type FunctionNode,
  functionOf,
  hasNode,
  isAsync,
  isFunction,
  isMemberAccess,
  isReference,
  mention,
  overridesOf,
  PROVEN,
  refuse,
  returnedValues,
  soleResult,
  stating,
  writesTo,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { quotation } from "../../src/edit/index.js";
import { loggerUseOf } from "../../src/libraries/loggers/index.js";
import { adviceFor } from "./advice.js";
import { calleeName, calleeOf, levelNamedBy } from "./calls.js";
import { onLogger, publicMember, writeTest } from "./level-test.js";
import { libraryTestOf } from "./library.js";
import { type Call, type LogCall, PLAIN, type Remedy, type Spelling, type Treatment } from "./model.js";
import { acceptsThunk, offeredTest } from "./offered.js";
import { keyOf, say, sayCondition } from "./restate.js";
import { type Condition, passedValue, readFunction, type Reading } from "./source.js";
import { callsThunkOnce } from "./thunk.js";
import { reach } from "./visible-names.js";

type Writer = (spelling: Spelling) => string | undefined;

/** The methods and getters beside a log method, or the functions beside a log function, that take no argument. */
function helpersBeside(method: FunctionNode): FunctionNode[] {
  const holder = ts.isPropertyDeclaration(method.parent) ? method.parent.parent : method.parent;
  const members: readonly ts.Node[] = ts.isClassLike(holder)
    ? holder.members
    : ts.isObjectLiteralExpression(holder)
      ? holder.properties
      : [];
  const functions = [...members, ...method.getSourceFile().statements].filter(isFunction);
  return functions.filter((each) => each.parameters.length === 0 && !isAsync(each));
}

/** A call of the logger's own helper that says what the condition does: `log.isDebugEnabled()`. */
function helperFor(analysis: Analysis, log: LogCall, method: FunctionNode, key: string): Writer | undefined {
  const helper = helpersBeside(method).find((each) => {
    const test = soleResult(each);
    return test && keyOf(analysis, { test, holds: true, frame: frameOf(analysis, each) }) === key;
  });
  const name = helper && declaredName(helper);
  if (!helper || !name) return undefined;
  if (ts.isFunctionDeclaration(helper)) {
    return (spelling) => reach({ analysis, spelling, site: log.call }, name, helper)?.concat("()");
  }
  const member = log.logger && publicMember(analysis, log.logger, name);
  if (
    !member?.declarations?.includes(helper) ||
    overridesOf(analysis, helper).length + writesTo(analysis, helper).length > 0
  )
    return undefined;
  return () => `$logger.${name}${ts.isGetAccessor(helper) ? "" : "()"}`;
}

function testRemedy(
  log: LogCall,
  method: FunctionNode,
  writers: readonly (Writer | undefined)[],
  proof = PROVEN,
): Remedy | undefined {
  const writer = writers.find((each) => {
    const code = each?.(PLAIN);
    return code !== undefined && (log.logger !== undefined || !code.includes("$logger"));
  });
  if (!writer) return undefined;
  const write = (spelling: Spelling): string => onLogger(writer(spelling) as string, log, spelling);
  return { kind: "test", write, proof, returnsNothing: returnedValues(method).length === 0 };
}

function provenTest(analysis: Analysis, log: LogCall, method: FunctionNode, condition: Condition): Remedy | undefined {
  const key = keyOf(analysis, condition);
  const effects = effectsOf(analysis, condition.test);
  const proof = canSkip(effects);
  // The logger tests again, so a test that samples would let through the square of its share.
  if (key === undefined || proof.conflict !== undefined || effects.volatile.length > 0) return undefined;
  const restated: Writer = (spelling) => sayCondition({ analysis, spelling, site: log.call }, condition);
  const remedy = testRemedy(log, method, [helperFor(analysis, log, method, key), restated], proof);
  if (remedy || !acceptsThunk(analysis, log) || !callsThunkOnce(analysis, condition)) return remedy;
  return { kind: "thunk", proof };
}

/** `debug(message) { this.pino.debug(message); }` has the test of the logger that it holds. */
function forwardedTest(
  analysis: Analysis,
  log: LogCall,
  method: FunctionNode,
  { call, frame }: { call: ts.CallExpression; frame: CallFrame },
): Remedy | undefined {
  const use = loggerUseOf(analysis, call.expression);
  const level = use?.logger.quietLevels ? use.logger.quietLevels.find((quiet) => quiet === use.method) : "debug";
  const test = use && level !== undefined ? libraryTestOf(analysis, use, level) : undefined;
  if (!use || !test) return undefined;
  const writer: Writer = (spelling) => {
    const inner = say({ analysis, spelling, site: log.call }, use.subject, frame);
    const code = writeTest(test.code, { call: log.call, level: log.level }, spelling);
    return inner && code.replaceAll("$logger", () => inner);
  };
  return testRemedy(log, method, [writer], test.proof);
}

/** A logger that lets some messages through by their text, or only once, has no level to test. */
function dependsOnMessage(analysis: Analysis, { test, frame }: Condition): boolean {
  return hasNode(test, (node) => {
    if (!isReference(node)) return false;
    const argument = passedValue(analysis, node, frame);
    if (argument) return dependsOnMessage(analysis, { test: argument.value, holds: true, frame: argument.frame });
    const declaration = declarationOf(analysis, node);
    if (
      declaration &&
      ts.isVariableDeclaration(declaration) &&
      declaration.initializer &&
      contains(frame.function, declaration) &&
      !contains(declaration, test)
    ) {
      return dependsOnMessage(analysis, { test: declaration.initializer, holds: true, frame });
    }
    return declaration?.parent === frame.function;
  });
}

function assumedRemedy(analysis: Analysis, log: LogCall): Remedy | undefined {
  const method = mention(`${quotation(calleeOf(log.call))}()`);
  const code = offeredTest(analysis, log);
  if (code) {
    const text = `${method} does nothing while ${mention(writeTest(code, log, PLAIN), 72)} is false`;
    return {
      kind: "test",
      write: (spelling) => writeTest(code, log, spelling),
      proof: stating(text),
    };
  }
  if (!acceptsThunk(analysis, log)) return undefined;
  return {
    kind: "thunk",
    proof: stating(`${method} calls a function message at once, and only to write it`),
  };
}

/** Whether a logger needs its message even while the level is off. */
function alwaysNeedsMessage(analysis: Analysis, reading: Reading): boolean {
  if (reading.kind !== "test") return reading.kind === "acts";
  return dependsOnMessage(analysis, reading) || canSkip(effectsOf(analysis, reading.test)).conflict !== undefined;
}

function provenRemedy(analysis: Analysis, log: LogCall, method: FunctionNode, reading: Reading): Remedy | undefined {
  if (reading.kind === "test") return provenTest(analysis, log, method, reading);
  return reading.kind === "forwards" ? forwardedTest(analysis, log, method, reading) : undefined;
}

export function ownTreatment(analysis: Analysis, call: Call): Treatment | undefined {
  const callee = calleeOf(call);
  const level = levelNamedBy(calleeName(call) ?? "");
  if (!level || !ts.isCallExpression(call)) return undefined;
  const log = { call, level, logger: isMemberAccess(callee) ? callee.expression : undefined };
  const readings = calleesOf(analysis, callee).functions.map((each) => readFunction(analysis, frameOf(analysis, each)));
  if (readings.some((reading) => alwaysNeedsMessage(analysis, reading)))
    return { log, remedy: refuse(call, "the logger needs its message while the level is off") };

  const method = functionOf(analysis, callee);
  const proven = method && readings[0] && provenRemedy(analysis, log, method, readings[0]);
  const alwaysPrints = readings.some(
    (each) => each.kind === "forwards" && builtinOf(analysis, each.call) !== undefined,
  );
  return {
    log,
    remedy: proven ?? (alwaysPrints ? undefined : assumedRemedy(analysis, log)) ?? adviceFor(analysis, log),
  };
}
