// How a file would spell an import of another, going by the imports that it has.
import path from "node:path";
import { pathsBaseOf } from "../compiler/internals.js";
import { ts } from "../compiler/ts.js";
import { absolute, parentOf, relative } from "./paths.js";

/** An import of one of the project's own files. */
export interface LocalImport {
  readonly specifier: string;
  readonly target: string;
}

/** `habits` are the file's own imports or, where it has none, a neighbour's. The best spelling comes first. */
export function specifiersFor(
  module: string,
  importer: ts.SourceFile,
  habits: readonly LocalImport[],
  options: ts.CompilerOptions,
): string[] {
  const [relatives, aliased] = [true, false].map((isRelative) =>
    habits.map(({ specifier }) => specifier).filter((each) => ts.isExternalModuleNameRelative(each) === isRelative),
  ) as [string[], string[]];
  const stem = module.replace(/\.\w+$/, "");
  const plain = relative(parentOf(importer.fileName), stem);
  const climbs = plain.startsWith("../");
  const climbing = relatives.filter((each) => each.startsWith("../"));
  const prefersAlias = climbs ? aliased.length >= climbing.length : relatives.length === 0;
  const spelled = [
    ...(prefersAlias ? aliasesOf(stem, aliased, options) : []).map((alias) => ({ start: alias, like: aliased })),
    { start: climbs ? plain : `./${plain}`, like: relatives.length > 0 ? relatives : aliased },
  ];
  return spelled.flatMap(({ start, like }) => endingsOf(module, importer, like).map((ending) => start + ending));
}

/** Only through the aliases that the file uses: the others may be unknown to whatever runs it. */
function aliasesOf(stem: string, used: readonly string[], options: ts.CompilerOptions): string[] {
  const base = options.baseUrl ?? pathsBaseOf(options);
  if (base === undefined) return [];
  const mapped = Object.entries(options.paths ?? {}).flatMap(([pattern, [target = ""]]) => {
    if (!pattern.endsWith("*") || !target.endsWith("*")) return [];
    const [prefix, folder] = [pattern.slice(0, -1), absolute(base, target).slice(0, -1)];
    return stem.startsWith(folder) && used.some((each) => each.startsWith(prefix))
      ? prefix + stem.slice(folder.length)
      : [];
  });
  const fromBase = options.baseUrl === undefined ? "" : relative(options.baseUrl, stem);
  const isUsed = fromBase.includes("/") && used.some((each) => each.split("/")[0] === fromBase.split("/")[0]);
  return [...mapped.sort((a, b) => a.length - b.length), ...(isUsed ? [fromBase] : [])];
}

function endingsOf(module: string, importer: ts.SourceFile, like: readonly string[]): string[] {
  const own = path.extname(module);
  const emitted = own.replace("ts", "js");
  if (like.some((each) => /\.[cm]?tsx?$/.test(each))) return [own];
  if (like.some((each) => /\.[cm]?jsx?$/.test(each)) || /^\.[cm]/.test(own)) return [emitted];
  // Node wants the extension in an ES module, also where the compiler's resolution does not.
  const mayRunInNode =
    importer.impliedNodeFormat === ts.ModuleKind.ESNext || (own === ".js" && ts.isExternalModule(importer));
  return like.length === 0 && mayRunInNode ? [emitted] : ["", emitted];
}
