// The `expect` field of a fixture: each rating, with the lines of the findings that have it.
import fs from "node:fs";
import path from "node:path";
import { groupBy } from "../../src/collections.js";
import { fixturesFolder } from "./compile.js";
import { expectedPathOf } from "./discover.js";

const FIELD = /(?<=^\/\/ (?:.*; )?expect: ).*?(?=; \w+: |\r?$)/m;

/** `safe medium at 4 9, manual high at store.ts:12`. A line without a file is in the fixture's entry. */
export function ratingsOf({ entry }, findings) {
  const placed = findings
    .map(({ file, line, safety, impact }) => {
      const absolute = path.resolve(fixturesFolder, file);
      const prefix = absolute === entry ? "" : `${path.relative(path.dirname(entry), absolute)}:`;
      return { prefix: prefix.replaceAll(path.sep, "/"), line, rating: `${safety} ${impact}` };
    })
    .sort((a, b) => a.prefix.localeCompare(b.prefix) || a.line - b.line || a.rating.localeCompare(b.rating));
  const groups = [...groupBy(placed, ({ rating }) => rating)];
  const spell = ([rating, all]) => `${rating} at ${all.map(({ prefix, line }) => prefix + line).join(" ")}`;
  return groups.map(spell).join(", ") || "none";
}

/** The folder for these findings: that of the riskiest change, or else of what is only reported. */
export function outcomeOf(findings) {
  return ["unsafe", "safe", "manual"].find((safety) => findings.some((each) => each.safety === safety)) ?? "unchanged";
}

/** Puts the ratings in the header of a fixture, and of its expected output. No line moves. */
export function writeRatings({ entry }, ratings) {
  for (const file of [entry, expectedPathOf(entry)].filter((each) => fs.existsSync(each))) {
    const text = fs.readFileSync(file, "utf8");
    if (FIELD.exec(text)?.[0] !== ratings) fs.writeFileSync(file, text.replace(FIELD, ratings));
  }
}
