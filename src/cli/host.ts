import { createStyle, paragraph, type Style, withoutWorkflowCommand } from "../report/style.js";

export interface Output {
  write(chunk: string | Uint8Array): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

export type Input = NodeJS.ReadableStream & { readonly isTTY?: boolean; setRawMode?(raw: boolean): unknown };

/** The part of `process` that the command line uses. */
export interface Host {
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: NodeJS.ProcessEnv;
  cwd(): string;
}

/** Whether the output is a terminal that takes colours and cursor movements. */
export function isCapable(output: Output, env: Host["env"]): boolean {
  return output.isTTY === true && env.TERM !== "dumb";
}

export function styleOf(output: Output, env: Host["env"]): Style {
  const columns = output.isTTY ? output.columns || 80 : Number(env.COLUMNS) || Infinity;
  return createStyle(isCapable(output, env) && !env.NO_COLOR, columns);
}

export function writeLines(output: Output, lines: readonly string[]): void {
  output.write(lines.map((line) => `${withoutWorkflowCommand(line)}\n`).join(""));
}

export function writeNotices({ stderr, env }: Host, sentences: readonly string[]): void {
  const style = styleOf(stderr, env);
  writeLines(
    stderr,
    sentences.flatMap((sentence) => paragraph(sentence, "", style).map(style.colors.yellow)),
  );
}

export function writeError({ stderr, env }: Host, message: string): void {
  const style = styleOf(stderr, env);
  const [first = "", ...rest] = paragraph(`error: ${message}`, "", style);
  writeLines(stderr, [first.replace("error:", style.colors.red), ...rest]);
}
