import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{js,ts}"],
    passWithNoTests: Boolean(process.env.FIXTURE),
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
