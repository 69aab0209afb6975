import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { carryChange, changedLines, followLines } from "../../src/git/lines.js";

const text = (letters, end = "\n") => [...letters].map((letter) => letter + end).join("");

describe("changedLines", () => {
  it.each([
    ["a new file", "", text("ab"), [[1, 2]]],
    [
      "an insertion and a replacement",
      text("abcd"),
      text("aXbcY"),
      [
        [2, 2],
        [5, 5],
      ],
    ],
    ["a deletion", text("abc"), text("ac"), []],
    ["a repeated line", text("ab"), text("abb"), [[3, 3]]],
    ["other line ends", text("abc"), text("abc", "\r\n"), []],
    ["a line among carriage returns", "a\rb\u2028c\r", "a\rb\u2028X\r", [[2, 2]]],
  ])("finds %s", (_, before, after, ranges) => {
    expect(changedLines(before, after)).toEqual(ranges.map(([start, end]) => ({ start, end })));
  });
});

it("follows lines through edits around them", () => {
  expect(followLines([{ start: 2, end: 3 }], text("abcd"), text("XabYcd"))).toEqual([
    { start: 3, end: 3 },
    { start: 5, end: 5 },
  ]);
});

describe("carryChange", () => {
  it.each([
    ["edits above and below", "abXde", "YabcdeZ", "YabXdeZ"],
    ["a deletion elsewhere", "abcdX", "bcde", "bcdX"],
    ["an insertion at the top", "Xabcde", "abcdY", "XabcdY"],
  ])("keeps %s", (_, changed, target, merged) => {
    expect(carryChange(text("abcde"), text(changed), text(target))).toBe(text(merged));
  });

  it.each([
    ["the same line", "abXde", "abYde"],
    ["the next line", "abXde", "abcYe"],
    ["an insertion at the same place", "abXcde", "abYcde"],
    ["a deleted line", "abXde", "abde"],
    ["an emptied file", "abXde", ""],
  ])("refuses %s", (_, changed, target) => {
    expect(carryChange(text("abcde"), text(changed), text(target))).toBeUndefined();
  });

  it("gives new lines the target's ends", () => {
    expect(carryChange(text("abc"), text("XaYc"), text("abc", "\r\n"))).toBe(text("XaYc", "\r\n"));
    expect(carryChange(text("abc", "\r\n"), text("aYc", "\r\n"), text("abc"))).toBe(text("aYc"));
    expect(carryChange("a\nb\nc", "a\nX\nb\nc", "a\r\nb\nc")).toBe("a\r\nX\r\nb\nc");
  });

  it("never loses an edit of either side", () => {
    const step = fc.constantFrom("keep", "keep", "keep", "keep", "keep", "keep", "drop", "replace", "insert");
    const lines = (steps, side) =>
      steps.flatMap((both, n) => {
        const [old, fresh] = [`base ${n}\n`, `side ${side} ${n}\n`];
        return { keep: [old], drop: [], replace: [fresh], insert: [fresh, old] }[both[side] ?? "keep"];
      });
    let merges = 0;
    fc.assert(
      fc.property(fc.array(fc.tuple(step, step)), (steps) => {
        const [changed, target, base] = [0, 1, 2].map((side) => lines(steps, side));
        const merged = carryChange(base.join(""), changed.join(""), target.join(""));
        if (merged === undefined) return;
        merges++;
        const added = [...changed, ...target].filter((line) => !base.includes(line));
        const kept = base.filter((line) => changed.includes(line) && target.includes(line));
        expect((merged.match(/.*\n/g) ?? []).sort()).toEqual([...added, ...kept].sort());
      }),
      { numRuns: 1000, seed: 1 },
    );
    expect(merges).toBeGreaterThan(200);
  });
});
