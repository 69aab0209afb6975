// The process in which a project's Prettier, of version 2 or 3, formats a batch of texts.
import fs from "node:fs";
import { createRequire } from "node:module";
import { text as readAll } from "node:stream/consumers";
import { messageOf } from "../user-error.js";
import { type FormatAnswer, type FormatRequest, MAX_ROUNDS } from "./types.js";

export interface PrettierJob {
  /** The folder of the package. */
  readonly prettier: string;
  readonly requests: readonly (FormatRequest & { readonly ignoreFiles: readonly string[] })[];
}

interface Prettier {
  getFileInfo(path: string, options: { ignorePath: string; resolveConfig: false }): Promise<{ ignored: boolean }>;
  resolveConfig(path: string, options: { editorconfig: true }): Promise<object | null>;
  format(text: string, options: object): string | Promise<string>;
}

const job = JSON.parse(await readAll(process.stdin)) as PrettierJob;
const prettier = createRequire(import.meta.url)(job.prettier) as Prettier;

async function format({ path, text, ignoreFiles }: PrettierJob["requests"][number]): Promise<string> {
  for (const ignorePath of ignoreFiles) {
    if ((await prettier.getFileInfo(path, { ignorePath, resolveConfig: false })).ignored) return text;
  }
  const options = { ...(await prettier.resolveConfig(path, { editorconfig: true })), filepath: path };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const formatted = await prettier.format(text, options);
    if (formatted === text) break;
    text = formatted;
  }
  return text;
}

const answers: FormatAnswer[] = [];
for (const request of job.requests) {
  answers.push(
    await format(request).then(
      (text) => ({ text }),
      (error: unknown) => ({ error: messageOf(error) }),
    ),
  );
}
// A configuration file or a plugin may write to stdout, and may keep the process alive.
fs.createWriteStream("", { fd: 3 }).end(JSON.stringify(answers), () => process.exit(0));
