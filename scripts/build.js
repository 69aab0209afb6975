// Compiles the source to dist/. It is bundled, because loading 300 modules would take half as long as the compiler.
import { build } from "esbuild";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { COMPILER_MODULE } from "./compiler-module.js";

const root = path.join(import.meta.dirname, "..");
const common = {
  absWorkingDir: root,
  outbase: ".",
  outdir: "dist",
  platform: "node",
  target: "node20",
  logLevel: "warning",
};

const requireTsMorph = {
  name: "require-ts-morph",
  setup(plugin) {
    plugin.onResolve({ filter: /^ts-morph$/ }, () => ({ path: "ts-morph", namespace: "required" }));
    plugin.onLoad({ filter: /./, namespace: "required" }, () => ({
      contents: COMPILER_MODULE,
    }));
  },
};

const [{ metafile }] = await Promise.all([
  build({
    ...common,
    entryPoints: ["src/index.ts", "src/cli/start.ts", "src/integrations/eslint/index.ts", "src/**/worker.ts"],
    format: "esm",
    bundle: true,
    splitting: true,
    packages: "external",
    // In dist/src, where src/package.ts expects to be.
    chunkNames: "src/[name]-[hash]",
    plugins: [requireTsMorph],
    metafile: true,
  }),
  build({ ...common, entryPoints: ["src/**/*.cts"], format: "cjs", outExtension: { ".js": ".cjs" } }),
]);

for (const name of fs.readdirSync(path.join(root, "dist"), { recursive: true })) {
  const isStale = name.endsWith(".js") && !metafile.outputs[`dist/${name.replaceAll(path.sep, "/")}`];
  if (isStale) fs.rmSync(path.join(root, "dist", name), { force: true });
}

// The cache's entries belong to one build.
const hash = createHash("sha256").update(fs.readFileSync(path.join(root, "package.json")));
for (const output of Object.keys(metafile.outputs).sort()) hash.update(fs.readFileSync(path.join(root, output)));
fs.writeFileSync(path.join(root, "dist/src/build-id"), hash.digest("hex"));
