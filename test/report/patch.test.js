import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { createPatch } from "../../src/report/patch.js";
import { createFolder, folderAt } from "../support.js";

/** Patches the files from `cwd` with real git, and expects exactly the new bytes. */
function expectApplies(changes, { cwd = ".", prepare = () => {} } = {}) {
  const folder = createFolder(Object.fromEntries(changes.map(([name, before]) => [name, before])));
  folder.git("init", "-q");
  prepare(folder);
  const here = path.join(folder.root, cwd);
  const files = changes.map(([name, before, after, alias]) => ({
    path: path.join(folder.root, alias ?? name),
    oldBytes: Buffer.from(before),
    newBytes: Buffer.from(after),
  }));
  const { bytes, applyIn } = createPatch(files, here);
  folderAt(applyIn ?? here).apply(bytes, "--whitespace=nowarn");
  for (const [name, , after] of changes) expect(folder.read(name, "hex")).toBe(Buffer.from(after).toString("hex"));
  return applyIn;
}

const before = "// café\nslow();\nmiddle();\nslow();\n";
const edit = (text) => text.replaceAll("slow", "fast");
const forms = {
  plain: (text) => text,
  "a byte-order mark": (text) => `\uFEFF${text.slice(8)}`,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "mixed line ends": (text) => text.replace(";\n", ";\r\n"),
  "CR alone": (text) => text.replaceAll("\n", "\r"),
  "no final newline": (text) => text.trimEnd(),
  "CRLF and no final newline": (text) => text.replaceAll("\n", "\r\n").trimEnd(),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  "UTF-16 LE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  "lines that look like a patch": (text) => `-- a\n++ b\n\\ c\n\f\n${text}`,
};

describe("git apply gives the bytes that a run would write", () => {
  test.each(Object.entries(forms))("%s", (_name, form) => {
    expectApplies(["a.ts", "b.ts"].map((name) => [name, form(before), form(edit(before))]));
  });

  test("CRLF under core.autocrlf", () => {
    const prepare = ({ git }) => git("config", "core.autocrlf", "true");
    expectApplies([["a.ts", forms.CRLF(before), forms.CRLF(edit(before))]], { prepare });
  });

  test("odd file names", () => {
    const names = [
      "a b.ts",
      " a  b .ts",
      "é 😀.ts",
      'q"uote.ts',
      "back\\slash.ts",
      "t\tab.ts",
      "new\nline.ts",
      "$1 -x.ts",
    ];
    expectApplies(names.map((name) => [`src/${name}`, before, edit(before)]));
  });

  test.each(["app/x.ts", "app/app/x.ts"])("%s, from the subfolder app", (name) => {
    expect(expectApplies([[name, before, edit(before)]], { cwd: "app" })).toBeUndefined();
  });

  test("a file outside the current folder, from where the patch says", () => {
    const prepare = ({ write }) => write({ "app/readme": "" });
    expect(expectApplies([["lib/x.ts", before, edit(before)]], { cwd: "app", prepare })).toBeDefined();
  });

  test("through a symbolic link", () => {
    const prepare = ({ root }) => fs.symlinkSync("real.ts", path.join(root, "link.ts"));
    expectApplies([["real.ts", before, edit(before), "link.ts"]], { prepare });
  });
});
