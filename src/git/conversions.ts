// `git apply` converts a file as `git add` would, patches that, and converts it back as a checkout would.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { attempt } from "../attempt.js";
import { groupBy } from "../collections.js";
import { realPath } from "../folders.js";
import type { ChangedFile } from "../pipeline/types.js";
import { isWithin, relative } from "../project/paths.js";
import { git, gitFields, gitLine, openRepository, type Repository, unlessGitFails } from "./repository.js";

interface Converted {
  /** With the bytes that a patch has to hold. */
  readonly files: readonly ChangedFile[];
  /** Those that git will write back with other bytes than a run would, whatever the patch holds. */
  readonly inexact: readonly string[];
}

const ATTRIBUTES = ["working-tree-encoding", "ident", "filter", "eol"];

export function convertForPatch(files: readonly ChangedFile[], cwd: string): Converted {
  const repository = files.length > 0 ? attempt(() => openRepository(cwd)) : undefined;
  if (!repository) return { files, inexact: [] };
  const root = realPath(repository.root);
  const inside = files.filter((file) => isWithin(root, realPath(file.path)));
  const names = new Map(inside.map((file) => [file, relative(root, realPath(file.path))]));
  const attributes = attributesOf(repository, [...names.values()]);
  const prefersCrlf = checksOutCrlf(repository);
  const converter = new Converter(repository);
  const inexact: string[] = [];
  const convert = (file: ChangedFile): ChangedFile => {
    const name = names.get(file);
    if (name === undefined) return file;
    const has = (attribute: string): boolean => attributes.get(name)?.includes(attribute) ?? false;
    const changesContent = has("working-tree-encoding") || has("filter") || (has("ident") && /\$Id/.test(file.newText));
    const mayGainCrlf = (prefersCrlf || has("eol=crlf")) && /(?<!\r)\n/.test(file.newText);
    if (!changesContent && !mayGainCrlf) return file;
    const converted = (changesContent && unlessGitFails(() => converter.cleaned(file, name))) || file;
    if (!unlessGitFails(() => converter.checkedOut(converted.newBytes, name))?.equals(file.newBytes)) {
      inexact.push(file.file);
    }
    return converted;
  };
  try {
    return { files: files.map(convert), inexact };
  } finally {
    converter.close();
  }
}

/** By name, the attributes that are set; `eol` with its value. */
function attributesOf(repository: Repository, names: readonly string[]): Map<string, string[]> {
  const input = names.map((name) => `${name}\0`).join("");
  const ask = (): string[] => gitFields(repository, ["check-attr", "-z", "--stdin", ...ATTRIBUTES], { input });
  const fields = unlessGitFails(ask) ?? [];
  const rows = Array.from({ length: fields.length / 3 }, (_, row) => fields.slice(3 * row, 3 * row + 3));
  const set = rows.filter(([, , value]) => value !== "unspecified" && value !== "unset");
  return new Map(
    [...groupBy(set, ([name = ""]) => name)].map(([name, own]) => [
      name,
      own.map(([, attribute = "", value]) => (attribute === "eol" ? `eol=${value}` : attribute)),
    ]),
  );
}

function checksOutCrlf(repository: Repository): boolean {
  const setting = (...args: string[]): string | undefined =>
    unlessGitFails(() => gitLine(repository, ["config", ...args]));
  return (
    process.platform === "win32" || setting("--bool", "core.autocrlf") === "true" || setting("core.eol") === "crlf"
  );
}

/** Git converts only on the way to and from an object. A dry run writes nothing, so those go to a folder of their own. */
class Converter {
  private objects?: string;

  constructor(private readonly repository: Repository) {}

  cleaned(file: ChangedFile, name: string): ChangedFile {
    const clean = (bytes: Uint8Array, text: string): Buffer =>
      withLineEndsOf(text, this.git(["cat-file", "blob", this.store(bytes, `--path=${name}`)]));
    return { ...file, oldBytes: clean(file.oldBytes, file.oldText), newBytes: clean(file.newBytes, file.newText) };
  }

  checkedOut(bytes: Uint8Array, name: string): Buffer {
    return this.git(["cat-file", "--filters", `--path=${name}`, this.store(bytes, "--no-filters")]);
  }

  close(): void {
    if (this.objects) fs.rmSync(this.objects, { recursive: true, force: true });
  }

  private store(bytes: Uint8Array, how: string): string {
    return this.git(["-c", "core.safecrlf=false", "hash-object", "-w", how, "--stdin"], bytes).toString().trim();
  }

  private git(args: readonly string[], input?: Uint8Array): Buffer {
    this.objects ??= fs.mkdtempSync(path.join(os.tmpdir(), "codemod-objects-"));
    return git(this.repository, args, { input, env: { GIT_OBJECT_DIRECTORY: this.objects } });
  }
}

/** Git leaves a file's CRLF alone if the patch has CRLF, and would otherwise turn it into LF. */
function withLineEndsOf(text: string, cleaned: Buffer): Buffer {
  const [ends, lines] = [text.match(/\r?\n/g) ?? [], cleaned.toString("latin1").split(/\r?\n/)];
  if (lines.length !== ends.length + 1) return cleaned;
  return Buffer.from(lines.map((line, index) => line + (ends[index] ?? "")).join(""), "latin1");
}
