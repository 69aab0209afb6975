// Who runs a function: the project's own code, or a framework.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { holderOf, referencesInProject } from "../symbols/references.js";
import { contains, declaredName, type FunctionNode, hasModifier, withWrappers } from "../syntax/nodes.js";
import { isSupportPath } from "./support-code.js";

/** The variable that holds `cache(async (id) => …)`, where that is still a function of the same parameters. */
function wrapperOf({ checker }: Analysis, source: FunctionNode): ts.Declaration | undefined {
  const call = ts.isExpression(source) ? withWrappers(source).parent : undefined;
  if (!call || !ts.isCallExpression(call) || !ts.isIdentifier(call.expression)) return undefined;
  const { parent } = withWrappers(call);
  const isCallable =
    ts.isVariableDeclaration(parent) && checker.typeBelievingCasts(call).getCallSignatures().length > 0;
  return isCallable ? parent : undefined;
}

/** The part of a path below the folder that it shares with another. */
function pathBeyond(path: string, other: string): string {
  const [own, others] = [path.split("/"), other.split("/")];
  return own.slice(own.findIndex((name, i) => name !== others[i])).join("/");
}

/** The places that name a function, outside itself. What a test passes says nothing of the sizes in production. */
export const callersOf = cached((analysis, source: FunctionNode): readonly ts.Expression[] => {
  const holder = holderOf(source) ?? wrapperOf(analysis, source);
  const home = source.getSourceFile();
  const counts = (use: ts.Expression): boolean => {
    const file = use.getSourceFile();
    return file === home ? !contains(source, use) : !isSupportPath(pathBeyond(file.fileName, home.fileName));
  };
  return holder ? referencesInProject(analysis, holder, counts) : [];
});

const ENTRY_NAME = /^(?:GET|POST|PUT|PATCH|DELETE|loader|action|handler?|middleware|perform|process|resolve)$/;
const REQUEST_NAME = /^_?(?:req|request|ctx|event)$/;

function isDecorated(node: ts.Node): boolean {
  return ts.canHaveDecorators(node) && (ts.getDecorators(node)?.length ?? 0) > 0;
}

function isServerAction(source: FunctionNode): boolean {
  return [source.getSourceFile(), source.body].some((holder) => {
    const [first] = ts.isSourceFile(holder) || ts.isBlock(holder) ? holder.statements : [];
    const directive = first && ts.isExpressionStatement(first) ? first.expression : undefined;
    return directive !== undefined && ts.isStringLiteral(directive) && directive.text === "use server";
  });
}

/** Whether a function that the project never calls is called by a framework, with a request or a job. */
export function isFrameworkEntry(source: FunctionNode): boolean {
  const holder = holderOf(source);
  const isPage =
    hasModifier(source, ts.SyntaxKind.DefaultKeyword) &&
    /\/(?:pages\/.*|page|layout)\.\w+$/.test(source.getSourceFile().fileName);
  return (
    isPage ||
    [source, ...source.parameters].some(isDecorated) ||
    ENTRY_NAME.test((holder && declaredName(holder)) ?? "") ||
    source.parameters.some((parameter) => REQUEST_NAME.test(declaredName(parameter) ?? "")) ||
    isServerAction(source)
  );
}
