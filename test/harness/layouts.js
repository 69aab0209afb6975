// What the transforms find in fixtures, told apart from where the layout puts it.
import { vi } from "vitest";
import { withRefusals } from "./near-misses.js";
import { parse, tokensOf } from "./reformat.js";
import { rewrite, tool } from "./trial.js";

/**
 * The findings of the first pass by file, and the places where a comment stood in the way. A place is the number of a
 * token. The findings are kept from the pipeline, so nothing is rewritten or type-checked.
 */
export async function inspect(sources, runOptions) {
  const found = new Map([...sources.keys()].map((file) => [file, new Map()]));
  const spies = tool.transforms.map((transform) => {
    const original = transform.inspect.bind(transform);
    return vi.spyOn(transform, "inspect").mockImplementation((candidates, context) => {
      found.get(context.file.fileName).set(transform.name, original(candidates, context));
      return [];
    });
  });
  const { refusals, crashes, skipped } = await withRefusals(() => rewrite(sources, runOptions)).finally(() =>
    spies.forEach((spy) => spy.mockRestore()),
  );
  const resultIn = (file) => {
    const tree = parse(file, sources.get(file));
    const tokens = tokensOf(tree);
    const statementAt = (start) => tree.statements.findIndex(({ end }) => start < end);
    const findings = [...found.get(file)].flatMap(([name, all]) =>
      all.map(({ node, safety, impact, assumption = "", reason = assumption }) => {
        const index = tokens.findIndex(({ end }) => node.getStart() < end);
        const code = tokens.slice(index, index + 6).map((token) => token.getText());
        const label = `${name}, ${safety} ${impact}, at token ${index}: ${code.join(" ")}`;
        return { label, statement: statementAt(node.getStart()), reason };
      }),
    );
    const declined = refusals
      .filter((each) => each.file === file)
      .map(({ start, reason }) => ({ statement: statementAt(start), reason }));
    const blocked = [...declined, ...findings].filter(({ reason }) => /\bcomments?\b/.test(reason));
    return { findings, blockedByComments: new Set(blocked.map(({ statement }) => statement)) };
  };
  return {
    faults: [...crashes, ...skipped],
    files: new Map([...sources.keys()].map((file) => [file, resultIn(file)])),
  };
}
