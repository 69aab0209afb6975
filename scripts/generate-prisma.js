// Generates the Prisma clients that the fixtures import, unless they are up to date. It needs no network.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const fixtures = path.join(import.meta.dirname, "../fixtures");
const schema = path.join(fixtures, "support/databases/prisma/schema.prisma");
const prisma = path.join(fixtures, "node_modules/prisma/build/index.js");
const output = path.join(path.dirname(schema), "generated/classic/index.js");

const changedAt = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt(output) <= Math.max(changedAt(schema), changedAt(prisma))) {
  // Generating never runs the schema engine, but Prisma downloads it unless it is pointed at some executable.
  const env = { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  execFileSync(process.execPath, [prisma, "generate", "--no-hints", "--schema", schema], { cwd: fixtures, env });
}
