// `--list` and `--explain`.
import { transforms } from "../../transforms/index.js";
import { configure } from "../config/configure.js";
import { transformPage } from "../package.js";
import type { RunOptions } from "../pipeline/types.js";
import { diffLine } from "../report/diff-view.js";
import { paragraph, type Style, wrap } from "../report/style.js";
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
  const parts = page
    .replaceAll("\r\n", "\n")
    .trimEnd()
    .split(/^(```[^]*?^```)$\n?/m);
  return parts
    .filter(Boolean)
    .flatMap((part) => (part.startsWith("```") ? codeLines(part, style) : prose(part, style)));
}

function codeLines(block: string, style: Style): string[] {
  const isDiff = block.startsWith("```diff");
  return block.split("\n").flatMap((line) => (isDiff ? diffLine(line, style) : wrap(line, style.columns)));
}

/** The pages are wider than most terminals, so there each paragraph is filled anew. */
function prose(text: string, style: Style): string[] {
  const filled = Number.isFinite(style.columns) ? text.replace(/(?<=[^\n|])\n *(?![\s#|]|- |\d+\. |$)/g, " ") : text;
  return filled
    .replace(/\n$/, "")
    .split("\n")
    .flatMap((line) => (line.startsWith("#") ? style.colors.bold(line) : wrap(line, style.columns)));
}
