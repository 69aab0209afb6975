// Traces a value to the package that it came from, for packages whose types are not installed.
import { type Analysis, constantValue, isMemberAccess, isReassigned, memberName } from "../analysis/index.js";
import { ts } from "../compiler/ts.js";

interface Origin {
  readonly module: string;
  /** The properties read and the calls made since: `["createLogger", "()"]`. A default export adds nothing. */
  readonly path: readonly string[];
}

const MAX_STEPS = 12;

function extended(origin: Origin | undefined, step: string | undefined): Origin | undefined {
  if (!origin || step === undefined) return undefined;
  return step === "default" && origin.path.length === 0 ? origin : { ...origin, path: [...origin.path, step] };
}

function moduleNamed(specifier: ts.Node | undefined): Origin | undefined {
  return specifier && ts.isStringLiteralLike(specifier) ? { module: specifier.text, path: [] } : undefined;
}

function originOfName(analysis: Analysis, name: ts.Identifier, steps: number): Origin | undefined {
  const [declaration] = analysis.checker.localSymbolOf(name)?.declarations ?? [];
  if (!declaration || isReassigned(analysis, declaration)) return undefined;
  const imported = moduleNamed(ts.findAncestor(declaration, ts.isImportDeclaration)?.moduleSpecifier);
  if (ts.isImportSpecifier(declaration)) return extended(imported, (declaration.propertyName ?? declaration.name).text);
  if (ts.isImportEqualsDeclaration(declaration) && ts.isExternalModuleReference(declaration.moduleReference)) {
    return moduleNamed(declaration.moduleReference.expression);
  }
  const holder = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
  if (!ts.isVariableDeclaration(holder) || !holder.initializer) return imported;
  const whole = originOf(analysis, holder.initializer, steps + 1);
  if (!ts.isBindingElement(declaration)) return whole;
  const key = declaration.propertyName ?? declaration.name;
  return ts.isIdentifier(key) || ts.isStringLiteral(key) ? extended(whole, key.text) : undefined;
}

export function originOf(analysis: Analysis, expression: ts.Expression, steps = 0): Origin | undefined {
  if (steps > MAX_STEPS) return undefined;
  const node = constantValue(analysis, expression);
  if (ts.isIdentifier(node)) return originOfName(analysis, node, steps);
  if (isMemberAccess(node)) return extended(originOf(analysis, node.expression, steps + 1), memberName(node));
  if (!ts.isCallOrNewExpression(node)) return undefined;
  if (ts.isIdentifier(node.expression) && node.expression.text === "require") return moduleNamed(node.arguments?.[0]);
  return extended(originOf(analysis, node.expression, steps + 1), "()");
}
