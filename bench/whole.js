// A dry run of a whole large project, beside the peers.
import { addEffect, astGrep, eslint, jscodeshift, oxlint, tsc, workspace } from "./support/inputs.js";
import { codemod, compare } from "./support/measure.js";

const cwd = addEffect(workspace());

compare({
  "codemod --dry-run": codemod(cwd, ["--dry-run"]),
  "codemod --dry-run --unsafe --min-impact low": codemod(cwd, ["--dry-run", "--unsafe", "--min-impact=low"], /^@@/m),
  "ESLint, five rules, typed": eslint(cwd, ["src"]),
  "jscodeshift, parse and walk": jscodeshift(cwd),
  "tsc --noEmit": tsc(cwd),
  "oxlint, three rules, untyped": oxlint(cwd),
  "ast-grep, one pattern, untyped": astGrep(cwd),
});
