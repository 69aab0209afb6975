// What to tell someone whose logger has no level test.
import {
  type Analysis,
  apiOf,
  declarationsOf,
  isProjectCode,
  kindOf,
  mention,
  refuse,
  typeOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf, quotation } from "../../src/edit/index.js";
import { calleeName, calleeOf } from "./calls.js";
import { withLevel } from "./level-test.js";
import type { LogCall, Remedy } from "./model.js";

function typeNameOf(analysis: Analysis, { call, logger }: LogCall): string | undefined {
  if (!logger) return undefined;
  const holder = declarationsOf(analysis, calleeOf(call))[0]?.parent;
  const owner =
    holder && (ts.isTypeLiteralNode(holder) || ts.isObjectLiteralExpression(holder) ? holder.parent : holder);
  const name = owner && !ts.isSourceFile(owner) ? ts.getNameOfDeclaration(owner as ts.Declaration) : undefined;
  return (name && ts.isIdentifier(name) ? name.text : undefined) ?? typeOf(analysis, logger).getSymbol()?.name;
}

function configuration(entry: object): string {
  return `  "loggers": [${JSON.stringify(entry, null, 1)
    .replace(/\n\s*/g, " ")
    .replace(/\[ (.*?) \]/, "[$1]")}]`;
}

/** None where nothing suggests a logger: `tracer.trace()` and `ray.trace()` are other things. */
export function adviceFor(analysis: Analysis, log: LogCall): Remedy | undefined {
  const { call, level, logger } = log;
  const name = calleeName(call) ?? level;
  const type = typeNameOf(analysis, log);
  const subject = logger && nameOf(logger);
  if (level === "trace" && !/log/i.test(`${name} ${type} ${subject}`)) return refuse(call, "nothing suggests a logger");

  const [declaration] = declarationsOf(analysis, calleeOf(call));
  const once = declaration ? `${declaration.getSourceFile().fileName} ${type ?? name}` : `untyped ${subject ?? name}`;
  const manual = (...lines: string[]): Remedy => ({ kind: "manual", reason: lines.join("\n"), once });
  const test = withLevel("is$LevelEnabled", level);
  const shown = mention(`${quotation(calleeOf(call))}()`);

  if (type === "Console" && apiOf(analysis, calleeOf(call))) {
    return manual(
      `${shown} has no level to test. Put such calls under a flag of your own:`,
      `  if (DEBUG) console.${name}(…);`,
    );
  }
  if (logger && kindOf(analysis, logger) === "untyped") {
    return manual(
      `${mention(logger)} has no type, so its level test is unknown. Give it a type, or put such calls under its test:`,
      `  if (${quotation(logger)}.${test}()) ${quotation(logger)}.${name}(…);`,
    );
  }
  const isOurs = declaration !== undefined && isProjectCode(analysis, declaration);
  const guard = logger && isOurs ? `$logger.${test}()` : `${test}()`;
  return manual(
    `${shown} offers no level test that a caller can use. Add one${logger && isOurs ? ` to ${mention(type ?? logger)}` : ""}:`,
    `  ${logger && isOurs ? "" : "function "}${test}(): boolean`,
    "and declare it in the configuration:",
    configuration({ type, methods: [name], guard }),
  );
}
