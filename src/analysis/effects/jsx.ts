// What making a JSX element does. It is a call to a factory, and some factories call the component at once.
import { hasJsxFactory } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { apiOfDeclaration } from "../symbols/external.js";
import { entriesIn } from "../syntax/file-index.js";
import { typeOf } from "../types/kinds.js";
import { recordPossibleCall } from "./calls.js";
import type { EffectCollector } from "./collector.js";

type Element = ts.JsxElement | ts.JsxSelfClosingElement | ts.JsxFragment;

/** The package that turns a file's JSX into calls: the one that declares the elements' type, or else the one imported. */
function runtimeOf(analysis: Analysis, element: Element): string | undefined {
  const { options } = analysis;
  const file = element.getSourceFile();
  if (hasJsxFactory(file, options)) return undefined;
  const [declaration] = typeOf(analysis, element).getSymbol()?.declarations ?? [];
  if (declaration) return apiOfDeclaration(analysis, declaration)?.package;
  return options.jsxImportSource ?? (entriesIn(file, "import", "react").length > 0 ? "react" : undefined);
}

export function recordJsx(collector: EffectCollector, element: Element): void {
  const { analysis } = collector;
  const runtime = runtimeOf(analysis, element);
  if (runtime && analysis.libraries.some(({ inertJsxPackages }) => inertJsxPackages?.includes(runtime))) return;
  collector.opaque.push(element);
  collector.mayFail(element);
  const tag = ts.isJsxFragment(element)
    ? undefined
    : (ts.isJsxElement(element) ? element.openingElement : element).tagName;
  if (tag && !ts.isJsxNamespacedName(tag)) recordPossibleCall(collector, tag, element);
}
