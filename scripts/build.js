// Compiles the source to dist/, file for file.
import { build } from "esbuild";
import path from "node:path";

await build({
  absWorkingDir: path.join(import.meta.dirname, ".."),
  entryPoints: ["src/**/*.ts", "transforms/**/*.ts"],
  outbase: ".",
  outdir: "dist",
  format: "esm",
  platform: "node",
  target: "node20",
  logLevel: "warning",
});
