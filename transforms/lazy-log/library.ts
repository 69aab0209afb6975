// The loggers of known packages.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  constantValue,
  hasNode,
  isProjectCode,
  kindOf,
  mayComeFrom,
  mention,
  type Proof,
  PROVEN,
  refuse,
  stating,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type LoggerUse, loggerUseOf } from "../../src/libraries/loggers/index.js";
import { argumentsOf, calleeOf } from "./calls.js";
import { publicMember, withLevel, writeTest } from "./level-test.js";
import type { Call, Remedy, Treatment } from "./model.js";

function levelOf(call: Call, { logger, method }: LoggerUse): string | undefined {
  if (!logger.quietLevels) return "debug";
  const [first] = argumentsOf(call);
  const level =
    method === logger.levelFirst && first && ts.isStringLiteralLike(first) ? first.text.toLowerCase() : method;
  return logger.quietLevels.find((quiet) => quiet === level);
}

function caveatOf(analysis: Analysis, { logger: { caveat }, subject }: LoggerUse): Proof {
  const files = [subject, constantValue(analysis, subject)]
    .map((node) => node.getSourceFile())
    .filter((file) => !file.isDeclarationFile);
  if (!caveat || !files.some((file) => !caveat.sign || hasNode(file, caveat.sign))) return PROVEN;
  return stating(caveat.assumption.replace("$logger", () => mention(subject)));
}

/** The level test of a known package's logger, with `$logger` still to fill in. */
export function libraryTestOf(
  analysis: Analysis,
  use: LoggerUse,
  level: string,
): { code: string; proof: Proof } | undefined {
  const { logger, subject, isGuess } = use;
  const test =
    kindOf(analysis, subject) === "untyped"
      ? logger.tests.at(-1)
      : logger.tests.find(({ member }) => isOwnMember(analysis, subject, withLevel(member, level)));
  if (!test) return undefined;
  // A stand-in that does nothing, or captures the messages, may have no level test or another one.
  const isHandMade = (source: ts.Expression): boolean =>
    ts.isObjectLiteralExpression(source) ||
    (ts.isCallExpression(source) && builtinOf(analysis, source)?.id === "Object.create");
  const guess =
    isGuess || mayComeFrom(analysis, subject, isHandMade)
      ? assuming({ kind: "untyped", subject, guess: `a logger of ${logger.package}` })
      : PROVEN;
  return { code: withLevel(test.code, level, logger.ranks?.[level]), proof: allOf(guess, caveatOf(analysis, use)) };
}

/** A subclass in the project may have given the test another meaning. */
function isOwnMember(analysis: Analysis, subject: ts.Expression, name: string): boolean {
  const member = publicMember(analysis, subject, name);
  return member !== undefined && !member.declarations?.some((each) => isProjectCode(analysis, each));
}

function withoutTest({ logger, subject }: LoggerUse): Remedy {
  const reason =
    `The type of ${mention(subject)} has no level test. Where you can log through the full \`Logger\` type of ` +
    `${logger.package} instead, this is rewritten for you.`;
  return { kind: "manual", reason, once: `${logger.package} without a test` };
}

export function libraryTreatment(analysis: Analysis, call: Call): Treatment | undefined {
  const use = loggerUseOf(analysis, calleeOf(call));
  if (!use) return undefined;
  const level = levelOf(call, use);
  const log = { call, level: level ?? "", logger: use.subject };
  if (!level) return { log, remedy: refuse(call, "its level is usually on") };
  const test = libraryTestOf(analysis, use, level);
  if (!test) return { log, remedy: withoutTest(use) };
  const { returnsNothing } = use.logger;
  return {
    log,
    remedy: {
      kind: "test",
      write: (spelling) => writeTest(test.code, log, spelling),
      proof: test.proof,
      returnsNothing,
    },
  };
}
