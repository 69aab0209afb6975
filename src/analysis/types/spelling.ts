// What new code may say at a place: which types can be named there, and which features the project has.
import { symbolOfSynthesised } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import { cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { isJavaScript, walk } from "../syntax/nodes.js";
import { leftmostName } from "../syntax/patterns.js";

const MAX_TYPE_LENGTH = 100;
const printer = ts.createPrinter({ removeComments: true });

function meansTheSameAt(analysis: Analysis, name: ts.Identifier, meaning: ts.SymbolFlags, at: ts.Node): boolean {
  const found = analysis.checker.resolveName(name.text, at, meaning | ts.SymbolFlags.Alias);
  const wanted = symbolOfSynthesised(name);
  if (!found || !wanted) return found !== undefined;
  return (
    analysis.checker.resolveAlias(found).declarations?.[0] === analysis.checker.resolveAlias(wanted).declarations?.[0]
  );
}

/** A type as an annotation at `at` can spell it; none if that takes `any`, an import, or more than a line. */
export function spellType(analysis: Analysis, type: ts.Type, at: ts.Node): string | undefined {
  const syntax = analysis.checker.typeToSyntax(type, at);
  if (!syntax) return undefined;
  let isSpellable = true;
  walk(syntax, (node) => {
    if (node.kind === ts.SyntaxKind.AnyKeyword || ts.isImportTypeNode(node)) isSpellable = false;
    if (ts.isTypeQueryNode(node))
      isSpellable &&= meansTheSameAt(analysis, leftmostName(node.exprName), ts.SymbolFlags.Value, at);
    if (!ts.isTypeReferenceNode(node)) return;
    const meaning = ts.isIdentifier(node.typeName) ? ts.SymbolFlags.Type : ts.SymbolFlags.Namespace;
    isSpellable &&= meansTheSameAt(analysis, leftmostName(node.typeName), meaning, at);
  });
  const text = printer.printNode(ts.EmitHint.Unspecified, syntax, at.getSourceFile()).replace(/\s*\n\s*/g, " ");
  return isSpellable && text.length <= MAX_TYPE_LENGTH ? text.replace(/; }/g, " }") : undefined;
}

const TARGET_BY_SYNTAX = {
  const: ts.ScriptTarget.ES2015,
  "for-of": ts.ScriptTarget.ES2015,
  async: ts.ScriptTarget.ES2017,
  "object-spread": ts.ScriptTarget.ES2018,
  "?.": ts.ScriptTarget.ES2020,
  "??": ts.ScriptTarget.ES2020,
  "??=": ts.ScriptTarget.ES2021,
} as const;

/** Syntax, `iteration` (spreading or looping over a Set or Map), or a built-in: `Set`, `Array#at`, `Object.entries`. */
type Feature = keyof typeof TARGET_BY_SYNTAX | "iteration" | Capitalize<string>;

const builtinSupport = cachedPerProject((): Map<string, boolean> => new Map());

function hasBuiltin({ checker }: Analysis, feature: string): boolean {
  const [owner = "", member] = feature.split(/[#.]/);
  const isMethod = feature.includes("#");
  const symbol = checker.resolveName(owner, undefined, isMethod ? ts.SymbolFlags.Type : ts.SymbolFlags.Value);
  if (!symbol || member === undefined) return symbol !== undefined;
  const type = isMethod ? checker.typeDeclaredBy(symbol) : checker.typeOfSymbol(symbol);
  return type.getProperty(member) !== undefined;
}

/** Whether new code at `node` may use a feature: built-ins go by `lib`, and syntax in JavaScript files by `target`. */
export function supports(analysis: Analysis, node: ts.Node, feature: Feature): boolean {
  const { target = ts.ScriptTarget.ESNext, downlevelIteration } = analysis.options;
  const isModern = target >= ts.ScriptTarget.ES2015;
  if (feature === "iteration") return isModern || (downlevelIteration === true && !isJavaScript(node));
  if (Object.hasOwn(TARGET_BY_SYNTAX, feature)) {
    return !isJavaScript(node) || target >= TARGET_BY_SYNTAX[feature as keyof typeof TARGET_BY_SYNTAX];
  }
  const known = builtinSupport(analysis);
  if (!known.has(feature)) known.set(feature, hasBuiltin(analysis, feature));
  return known.get(feature) === true;
}

/** `lib: ["esnext"]` promises more than Node 20 has. Its types tell: `process.finalization` came with Node 22. */
export const runsOnOldNode = cachedPerProject(
  (analysis): boolean => hasBuiltin(analysis, "process.versions") && !hasBuiltin(analysis, "process.finalization"),
);
