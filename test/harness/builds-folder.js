// Vitest ends its workers without their `exit` handlers, so their builds go into a folder that it removes itself.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export default function setUp() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "perf-codemod-"));
  process.env.BUILDS_FOLDER = folder;
  return () => fs.rmSync(folder, { recursive: true, force: true });
}
