import { expect, it } from "vitest";
import { linesSince } from "../../src/git/since.js";
import { createRepository, rewritten, wasteful } from "../support.js";

it("rewrites what the branch changed since the merge base: committed, unstaged and untracked", () => {
  const old = wasteful("old");
  const repository = createRepository({ "a.ts": old, "b.ts": `// b\n${wasteful("moved")}`, ".gitignore": "built.ts" });
  repository.git("branch", "work");
  repository.write({ "a.ts": "export {};\n" });
  repository.git("commit", "-a", "-m", "main moves on");
  repository.git("switch", "work");
  repository.write({ "a.ts": old + wasteful("committed") });
  repository.git("mv", "b.ts", "renamed.ts");
  repository.git("commit", "-a", "-m", "work");
  repository.write({ "a.ts": wasteful("unstaged") + repository.read("a.ts") });
  repository.write({ "new file.ts": wasteful("untracked"), "built.ts": wasteful("ignored") });

  expect(repository.codemod(["--since", "main"]).status).toBe(0);
  const all = ["a.ts", "renamed.ts", "new file.ts", "built.ts"].map((name) => repository.read(name)).join("");
  expect(rewritten(all)).toEqual(["unstaged", "committed", "untracked"]);
});

it("exits 0 when nothing has changed", () => {
  expect(createRepository({ "a.ts": wasteful("old") }).codemod(["--since", "HEAD", "--check"]).status).toBe(0);
});

it.each(["nowhere", "--output=stray", ""])("refuses the reference %j", (ref) => {
  const repository = createRepository({ "a.ts": "" });
  expect(() => linesSince(repository.root, ref)).toThrow(`git knows no commit "${ref}"`);
  expect(repository.git("status", "--porcelain")).toBe("");
});
