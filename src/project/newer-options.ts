// What a tsconfig for TypeScript 7 may say, and the bundled compiler does not know.

/** They say how the compiler runs or emits, and change no type. */
export const NEWER_OPTION =
  /'(?:builders|checkers|deduplicatePackages|disableDynamicImportExtensionRewriting|pprofDir|quiet|runExternalCode|singleThreaded)'/;

/** The bundled compiler has the libraries of ES2026 under `esnext`, all but these two. The length stays, for the places of errors. */
export function inBundledTerms(tsconfig: string): string {
  return tsconfig
    .replace(/"es2026\.(?:json|math)"/gi, '"es2025.intl"')
    .replace(/("target"\s*:\s*)"es2026"/i, '$1"esnext"')
    .replace(/"lib"\s*:\s*\[[^\]]*/, (list) => list.replace(/"es2026/gi, '"esnext'));
}
