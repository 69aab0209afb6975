// `--list` and `--explain`.
import { transforms } from "../../transforms/index.js";
import { configure } from "../config/configure.js";
import { transformPage } from "../package.js";
import type { RunOptions } from "../pipeline/types.js";
import { diffLine } from "../report/diff-view.js";
import { paragraph, type Style } from "../report/style.js";
import { suggest } from "../suggest.js";
import type { Transform } from "../transform.js";
import { UserError } from "../user-error.js";
import type { Arguments } from "./flags.js";
import { type Host, styleOf } from "./host.js";

export function catalogPage(args: Arguments, host: Host): string {
  const { options } = configure<RunOptions>({ cwd: host.cwd(), paths: args.paths }, args.config);
  const known = [...transforms, ...(options.extraTransforms ?? [])];
  const style = styleOf(host.stdout, host.env);
  const lines = args.explain ? explanation(args.explain, known, style) : listing(known, style);
  return `${lines.join("\n")}\n`;
}

function listing(known: readonly Transform[], style: Style): string[] {
  const width = Math.max(0, ...known.map(({ name }) => name.length)) + 2;
  return known.flatMap(({ name, summary }) => {
    const [first = "", ...rest] = paragraph(summary, " ".repeat(width), style);
    return [style.colors.cyan(name) + first.slice(name.length), ...rest];
  });
}

function explanation(name: string, known: readonly Transform[], style: Style): string[] {
  const names = known.map((transform) => transform.name);
  if (!names.includes(name)) throw new UserError(`Unknown transform "${name}". ${suggest(name, names)}`);
  const summary = known[names.indexOf(name)]?.summary;
  const page = transformPage(name) ?? `# ${name}\n\n${summary}`;
  let fence: string | undefined;
  return page
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => {
      if (line.startsWith("```")) fence = fence === undefined ? line : undefined;
      if (fence === "```diff") return diffLine(line, style);
      return fence === undefined && line.startsWith("#") ? style.colors.bold(line) : line;
    });
}
