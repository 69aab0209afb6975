// A transform with one finding of each kind, so that these tests do not depend on what the real ones decide.
import { ts } from "ts-morph";

const findings = {
  slow: { safety: "safe", impact: "medium", message: "slow() is slow; call fast()" },
  tiny: { safety: "safe", impact: "low", message: "tiny() is a little slow" },
  risky: { safety: "unsafe", impact: "high", message: "risky() is slow", assumption: "assumes `risky()` is pure" },
  hard: { safety: "manual", impact: "high", message: "hard() is slow", reason: 'Add this:\n  { "single": "hard" }' },
};

function callsIn(node, names) {
  const isMatch = ts.isCallExpression(node) && ts.isIdentifier(node.expression) && names.includes(node.expression.text);
  const calls = isMatch ? [node] : [];
  node.forEachChild((child) => void calls.push(...callsIn(child, names)));
  return calls;
}

export function renaming(name, table, extras = {}) {
  return {
    name,
    summary: "Calls the fast function.",
    candidates: (file) => callsIn(file, [...Object.keys(table), "boom"]),
    inspect: (calls) =>
      calls.map((call) => {
        if (call.expression.text === "boom") throw new Error("the fuse blew");
        return {
          ...table[call.expression.text],
          node: call,
          chain: table[call.expression.text].chain?.map((name) => ({ name, node: call })),
          rewrite: (editor) => editor.replace(call.expression, "fast"),
        };
      }),
    ...extras,
  };
}

export default renaming("demo", findings);
