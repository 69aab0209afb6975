// The patch of a dry run, where git converts files on their way in and out.
import fs from "node:fs";
import { expect, test } from "vitest";
import { codemod, demoProject } from "../cli/support.js";

const text = `// café\n${"\n".repeat(8)}slow(1);\n`;
const crlf = text.replaceAll("\n", "\r\n");
const utf16 = (source) => Buffer.from(`\uFEFF${source}`, "utf16le");

/** What `git apply` makes of the file, what a run makes of it, and whether the dry run warned. */
async function applied(attributes, content) {
  const project = demoProject({ "app/a.ts": content, ".gitattributes": `a.ts ${attributes}\n` });
  project.git("init", "-q");
  project.git("config", "filter.shout.clean", "tr a-z A-Z");
  project.git("config", "filter.shout.smudge", "tr A-Z a-z");
  const { bytes, stderr } = await codemod(project.root, ["--dry-run"]);
  expect(fs.readdirSync(project.at(".git/objects")).sort()).toEqual(["info", "pack"]);
  project.apply(bytes, "--whitespace=nowarn");
  const patched = project.read("app/a.ts", "latin1");
  project.write({ "app/a.ts": content });
  await codemod(project.root, []);
  return {
    patched,
    written: project.read("app/a.ts", "latin1"),
    warned: stderr.includes("will also convert app/a.ts"),
  };
}

test.each([
  ["working-tree-encoding=UTF-16LE-BOM", "LF", utf16(text)],
  ["working-tree-encoding=UTF-16LE-BOM text=auto", "CRLF", utf16(crlf)],
  ["working-tree-encoding=UTF-16LE-BOM text eol=crlf", "CRLF", utf16(crlf)],
  ["working-tree-encoding=ISO-8859-1", "LF", Buffer.from("slow('café');\n", "latin1")],
  ["text=auto", "CRLF", crlf],
  ["text=auto", "one CRLF far from the change", text.replace("\n", "\r\n")],
  ["text=auto eol=crlf", "one CRLF far from the change", text.replace("\n", "\r\n")],
  ["text eol=lf", "CRLF", crlf],
  ["ident", "LF", text],
  ["filter=shout", "LF", text],
])("under %s, with %s, it gives the bytes of a run", async (attributes, _, content) => {
  const { patched, written, warned } = await applied(attributes, content);
  expect([patched, warned]).toEqual([written, false]);
  expect(written.replaceAll("\0", "")).toContain("fast(");
});

test.each([
  ["ident", `// $Id: ${"0".repeat(40)} $\nslow(1);\n`, (patched) => patched.replace(/\w{40}/, "0".repeat(40))],
  ["text=auto eol=crlf", text, (patched) => patched.replaceAll("\r", "")],
])("under %s it applies, and the summary says what else git changes", async (attributes, content, undo) => {
  const { patched, written, warned } = await applied(attributes, content);
  expect(patched).not.toBe(written);
  expect([undo(patched), warned]).toEqual([written, true]);
});
