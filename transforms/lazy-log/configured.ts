// The loggers that the configuration declares.
import { type Analysis, isMemberAccess, matchesName, mention, PROVEN, refuse } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Settings } from "../../src/settings.js";
import { calleeName, calleeOf } from "./calls.js";
import { withLevel, writeTest } from "./level-test.js";
import { type Call, type LogCall, PLAIN, type Remedy, type Spelling, type Treatment } from "./model.js";
import { reach } from "./visible-names.js";

/** Strings, and the names that stand before any dot: `Level` in `$logger.allows(Level.Debug)`. */
const STRING_OR_FREE_NAME = /(["'`]).*?\1|(?<![\w$.])[A-Za-z_][\w$]*(?![\w$]|\s*:)/g;
const NOT_A_VARIABLE = /^(?:["'`]|(?:this|true|false|null|undefined|typeof|void|in|instanceof|new)$)/;

function guardRemedy(analysis: Analysis, log: LogCall, guard: string): Remedy {
  const code = withLevel(guard, log.level);
  const spell = (word: string, spelling: Spelling): string | undefined =>
    NOT_A_VARIABLE.test(word) ? word : reach({ analysis, spelling, site: log.call }, word);
  const missing = code.match(STRING_OR_FREE_NAME)?.find((word) => spell(word, PLAIN) === undefined);
  if (missing) {
    const reason = `The configured guard uses ${mention(missing)}, which this file does not have. Import it, and this is rewritten for you.`;
    return { kind: "manual", reason, once: `${log.call.getSourceFile().fileName} lacks ${missing}` };
  }
  const write = (spelling: Spelling): string =>
    writeTest(
      code.replace(STRING_OR_FREE_NAME, (word) => spell(word, spelling) ?? word),
      log,
      spelling,
    );
  return { kind: "test", write, proof: PROVEN, returnsNothing: true };
}

export function configuredTreatment(analysis: Analysis, call: Call, { loggers }: Settings): Treatment | undefined {
  const level = calleeName(call);
  if (!level || !ts.isCallExpression(call)) return undefined;
  const setting = loggers.find(
    ({ type, methods }) => methods.includes(level) && matchesName(analysis, call, { type, name: level }),
  );
  if (!setting) return undefined;
  const callee = calleeOf(call);
  const log = { call, level, logger: isMemberAccess(callee) ? callee.expression : callee };
  if (setting.guard !== undefined) return { log, remedy: guardRemedy(analysis, log, setting.guard) };
  return {
    log,
    remedy: setting.thunk ? { kind: "thunk", proof: PROVEN } : refuse(call, "the configuration gives it no guard"),
  };
}
