// Makes a checkout ready to run: installs what is missing or out of date, then builds.
// With --fixtures it also installs the libraries that the tests run against.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const root = path.join(import.meta.dirname, "..");

function packagesIn(lockfile) {
  return fs.existsSync(lockfile) ? JSON.parse(fs.readFileSync(lockfile, "utf8")).packages : {};
}

function isInstalled(folder) {
  const installed = packagesIn(path.join(folder, "node_modules/.package-lock.json"));
  return Object.entries(packagesIn(path.join(folder, "package-lock.json"))).every(
    ([name, { version, optional, devOptional }]) =>
      name === "" || optional || devOptional || installed[name]?.version === version,
  );
}

function install(folder) {
  if (isInstalled(folder)) return;
  // No install script is needed, and some would download binaries. Stdout is kept for the diff.
  execSync("npm ci --ignore-scripts --no-audit --no-fund", { cwd: folder, stdio: ["ignore", 2, 2] });
}

install(root);
if (process.argv.includes("--fixtures")) {
  install(path.join(root, "fixtures"));
  await import("./generate-prisma.js");
}
await import("./build.js");
