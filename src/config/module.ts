// Loads a module of the user's: a configuration, or a transform that it lists.
import { createRequire } from "node:module";
import { isModuleNamespaceObject } from "node:util/types";
import { messageOf, UserError } from "../user-error.js";

interface Exports {
  readonly default?: unknown;
  readonly __esModule?: boolean;
}

export function isModulePath(name: string): boolean {
  return /\.[cm]?[jt]s$/.test(name);
}

/** Node 20 runs no TypeScript. jiti does, and is loaded only for that. */
function requireFrom(from: string, specifier: string): Exports | undefined {
  const requireNatively = createRequire(from);
  if (!/\.[cm]?ts$/.test(specifier)) return requireNatively(specifier);
  const { createJiti } = createRequire(import.meta.url)("jiti") as typeof import("jiti");
  // Left to itself, jiti would compile all of this package again.
  const virtualModules = {
    get "perf-codemod"(): unknown {
      return requireNatively("perf-codemod");
    },
  };
  return createJiti(from, { fsCache: false, interopDefault: false, virtualModules })(specifier);
}

/** The default export of an ES module, or the exports of a CommonJS one. `from` is the file that names it. */
export function requireDefault(specifier: string, from: string, name: string): unknown {
  let exports: Exports | undefined;
  try {
    exports = requireFrom(from, specifier);
  } catch (error) {
    throw new UserError(`${name}: could not be loaded: ${whyNotLoaded(error)}`);
  }
  if (!isModuleNamespaceObject(exports) && !exports?.__esModule) return exports;
  if (exports?.default === undefined) throw new UserError(`${name}: has no default export.`);
  return exports.default;
}

function whyNotLoaded(error: unknown): string {
  const [cause = ""] = messageOf(error).split("\n");
  const awaits = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_REQUIRE_ASYNC_MODULE";
  if (awaits) return "it must not use await at its top level.";
  const isTakenForCommonJs = /^(?:Cannot use import statement|Unexpected token 'export')/.test(cause);
  return isTakenForCommonJs ? `${cause}. In a CommonJS package, end its name in .mjs.` : cause;
}
