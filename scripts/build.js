// Compiles the source to dist/, file for file.
import { build } from "esbuild";
import path from "node:path";

const common = {
  absWorkingDir: path.join(import.meta.dirname, ".."),
  outbase: ".",
  outdir: "dist",
  platform: "node",
  target: "node20",
  logLevel: "warning",
};

await Promise.all([
  build({ ...common, entryPoints: ["src/**/*.ts", "transforms/**/*.ts"], format: "esm" }),
  build({ ...common, entryPoints: ["src/**/*.cts"], format: "cjs", outExtension: { ".js": ".cjs" } }),
]);
