// These install from the registry and take minutes, so `npm test` leaves them out.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["test/package/*.slow.js"], testTimeout: 900_000, hookTimeout: 900_000 },
});
