// The options that a project is loaded with: its own, its compiler's defaults, and what reading it takes.
import { ts } from "../compiler/ts.js";

const { ModuleKind, ModuleResolutionKind, ScriptTarget } = ts;

/** For files with no tsconfig: the most forgiving resolution, and types that admit `undefined`. */
export const INFERRED_OPTIONS: ts.CompilerOptions = {
  target: ScriptTarget.ES2022,
  module: ModuleKind.Preserve,
  moduleResolution: ModuleResolutionKind.Bundler,
  // Two loose scripts that both declare `items` are not one program.
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.Preserve,
  strict: true,
  allowImportingTsExtensions: true,
  experimentalDecorators: true,
  types: ["*"],
};

/** Fills in what TypeScript 4 and 5 assume and the bundled version no longer does. */
export function withOlderDefaults(options: ts.CompilerOptions): ts.CompilerOptions {
  const target = options.target ?? olderTarget(options.module);
  const module = options.module ?? (target < ScriptTarget.ES2015 ? ModuleKind.CommonJS : ModuleKind.ES2015);
  return {
    ...options,
    target,
    module,
    moduleResolution:
      options.moduleResolution ?? (module < ModuleKind.Node16 ? ModuleResolutionKind.Node10 : undefined),
    strict: options.strict ?? false,
    types: options.types ?? ["*"],
    noUncheckedSideEffectImports: options.noUncheckedSideEffectImports ?? false,
  };
}

function olderTarget(module: ts.ModuleKind | undefined): ts.ScriptTarget {
  if (module === ModuleKind.NodeNext) return ScriptTarget.ESNext;
  if (module === ModuleKind.Node20) return ScriptTarget.ES2023;
  return module === ModuleKind.Node16 || module === ModuleKind.Node18 ? ScriptTarget.ES2022 : ScriptTarget.ES5;
}

/** Sees into the project's JavaScript, but not into its dependencies'. */
export function forReading(options: ts.CompilerOptions): ts.CompilerOptions {
  return { ...options, allowJs: true, maxNodeModuleJsDepth: 0, noEmit: true, noCheck: false, skipLibCheck: true };
}
