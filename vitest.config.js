import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { compilerFlags } from "./src/cli/v8-flags.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{js,ts}"],
    // By default vitest leaves one core idle, which of two is half.
    maxWorkers: availableParallelism(),
    execArgv: compilerFlags(),
    globalSetup: "test/harness/builds-folder.js",
    // The builds of test/harness/build.js are for Node to load.
    server: { deps: { external: [/perf-codemod-\w+\/build-/] } },
    passWithNoTests: Boolean(process.env.FIXTURE),
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
