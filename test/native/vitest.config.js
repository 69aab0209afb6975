// Every fixture and trap again, and the tests of the check of changes, with the types from TypeScript 7.
import path from "node:path";
import { defineConfig } from "vitest/config";
import usual from "../../vitest.config.js";

export default defineConfig({
  test: {
    ...usual.test,
    include: ["test/native/*.slow.js", "test/fixtures/{share-*,traps}.test.js", "test/pipeline/net.test.js"],
    env: { COMPILER: path.join(import.meta.dirname, "../../fixtures/node_modules/typescript-7") },
  },
});
