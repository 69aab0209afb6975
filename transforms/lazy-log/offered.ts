// What a logger's type offers, where its source proves nothing.
import { type Analysis, kindOfType, partsOf, typeOf } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { calleeOf } from "./calls.js";
import { publicMember, withLevel } from "./level-test.js";
import type { LogCall } from "./model.js";

const LEVEL_MEMBERS = ["is$LevelEnabled", "$levelEnabled", "is$Level"];
const TESTS_OF_ANY_LEVEL = ["isLevelEnabled", "isEnabledFor", "isEnabled", "enabled", "levelEnabled", "shouldLog"];

function typeOfParameter({ checker }: Analysis, signature: ts.Signature): ts.Type | undefined {
  const [first] = signature.parameters;
  return first && checker.typeOfSymbol(first);
}

function requiredCount(signature: ts.Signature): number {
  const parameters = signature.declaration?.parameters.filter(
    (each) => ts.isParameter(each) && !each.questionToken && !each.initializer,
  );
  return parameters?.length ?? 0;
}

/** A level test, as the configuration would give it. */
export function offeredTest(analysis: Analysis, { logger, level }: LogCall): string | undefined {
  const { checker } = analysis;
  const typeOfMember = (name: string): ts.Type | undefined => {
    const member = logger && publicMember(analysis, logger, name);
    return member && checker.typeOfSymbol(member);
  };
  const questionsOf = (name: string): readonly ts.Signature[] =>
    typeOfMember(name)
      ?.getCallSignatures()
      .filter((each) => kindOfType(analysis, each.getReturnType()) === "boolean") ?? [];

  for (const name of LEVEL_MEMBERS.map((pattern) => withLevel(pattern, level))) {
    const type = typeOfMember(name);
    if (type && kindOfType(analysis, type) === "boolean") return `$logger.${name}`;
    if (questionsOf(name).some((signature) => requiredCount(signature) === 0)) return `$logger.${name}()`;
  }
  for (const name of TESTS_OF_ANY_LEVEL) {
    const types = questionsOf(name).flatMap((signature) =>
      requiredCount(signature) > 1 ? [] : (typeOfParameter(analysis, signature) ?? []),
    );
    const accepts = (text: string): boolean =>
      types.some((type) => checker.isAssignable(checker.stringLiteralType(text), type));
    const argument = [level, level.toUpperCase()].find(accepts);
    if (argument) return `$logger.${name}('${argument}')`;
  }
  return undefined;
}

/** Whether the first parameter is declared to take `() => string`. `any` and `unknown` say nothing. */
export function acceptsThunk(analysis: Analysis, { call }: LogCall): boolean {
  const isThunk = (signature: ts.Signature): boolean =>
    signature.parameters.length === 0 &&
    analysis.checker.isAssignable(analysis.checker.intrinsicType("string"), signature.getReturnType());
  return typeOf(analysis, calleeOf(call))
    .getNonNullableType()
    .getCallSignatures()
    .flatMap((signature) => typeOfParameter(analysis, signature) ?? [])
    .flatMap((type) => partsOf(analysis, type))
    .some((part) => part.getCallSignatures().some(isThunk));
}
