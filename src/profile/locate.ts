import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { realPath } from "../folders.js";
import { isDependencyPath } from "../project/source-names.js";

/**
 * The file on this machine that a script's URL or a source map's entry names. What was recorded elsewhere (a container,
 * a browser) is the file under `cwd` with the longest ending in common.
 */
export function locate(url: string, cwd: string): string | undefined {
  if (url === "" || /^(node|data|evalmachine|wasm)\b[:.]/.test(url) || isDependencyPath(url)) return undefined;
  const name = pathOf(url);
  const steps = name.split(/[/\\]/).filter((step) => step !== "" && step !== "..");
  const endings = steps.map((_, index) => path.join(cwd, ...steps.slice(index)));
  const file = [path.resolve(cwd, name), ...endings].find(isFile);
  return file && realPath(file);
}

function pathOf(url: string): string {
  try {
    if (url.startsWith("file:")) return fileURLToPath(url);
    return url.includes("://") ? decodeURIComponent(new URL(url).pathname) : url;
  } catch {
    // A bundler's made-up scheme need not be a valid URL, and its ending still counts.
    return url;
  }
}

export function isFile(file: string): boolean {
  return fs.existsSync(file) && fs.statSync(file).isFile();
}
