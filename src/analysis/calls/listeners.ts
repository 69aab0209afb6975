// The functions that an object has been given, and may call from any of its methods: `bus.on("paid", …)`, `bus.emit("paid")`.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import { awaitOf, returnerOf } from "../flow/promises.js";
import type { Analysis } from "../model.js";
import { targetOf } from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import { referencesInProject } from "../symbols/references.js";
import { isFunctionValue, unwrap } from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";

function functionsAmong(args: readonly ts.Expression[] = []): ts.Expression[] {
  return args.filter((argument) => isFunctionValue(argument) || ts.isIdentifier(argument));
}

const callbacksKeptUnder = cached((analysis, holder: ts.Declaration): readonly ts.Expression[] => {
  // A call that is awaited or returned, such as `db.transaction(…)`, is done with its function by then.
  const registrations = (use: ts.Expression): ts.Expression[] => {
    const call = methodCallOn(use)?.call;
    if (!call || awaitOf(call) || returnerOf(call)) return [];
    return [...functionsAmong(call.arguments), ...registrations(call)];
  };
  const { initializer } = holder as Partial<ts.VariableDeclaration>;
  const mayRegister = (use: ts.Expression): boolean =>
    registrations(use).some((each) => isFunctionValue(each) || use.getSourceFile() === holder.getSourceFile());
  const uses = referencesInProject(analysis, holder, mayRegister);
  return [
    ...(initializer && ts.isNewExpression(initializer) ? functionsAmong(initializer.arguments) : []),
    ...uses.flatMap(registrations),
  ];
});

/** Those that are in sight. The call stays opaque, so this only turns an assumption into a conflict. */
export function callbacksKeptBy(analysis: Analysis, receiver: ts.Expression): readonly ts.Expression[] {
  const holder = targetOf(analysis, unwrap(receiver));
  return holder && isProjectCode(analysis, holder) && !ts.isSourceFile(holder) && !ts.isClassLike(holder)
    ? callbacksKeptUnder(analysis, holder)
    : [];
}
