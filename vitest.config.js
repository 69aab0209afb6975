import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{js,ts}"],
    // By default vitest leaves one core idle, which of two is half.
    maxWorkers: availableParallelism(),
    passWithNoTests: Boolean(process.env.FIXTURE),
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
