// Ten copies of a large project, as ten workspace packages.
import path from "node:path";
import { addEffect, workspace, writeFiles } from "./support/inputs.js";
import { codemod, compare } from "./support/measure.js";

const root = writeFiles(workspace(), { "package.json": { private: true, workspaces: ["packages/*"] } });
const packages = Array.from({ length: 10 }, (_, index) => addEffect(path.join(root, `packages/copy${index}`)));

compare({
  "one package": codemod(packages[0], ["--dry-run"]),
  "ten packages": codemod(root, ["--dry-run"]),
  "ten packages, --jobs 1": codemod(root, ["--dry-run", "--jobs=1"]),
});
