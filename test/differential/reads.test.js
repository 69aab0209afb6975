import { expect, test } from "vitest";
import { run } from "../../src/pipeline/run.js";
import { campaign, describe, shrink } from "./campaign.js";
import { databaseFamily } from "./database.js";
import { generateReadsInARow, generateUsesOfRows } from "./generator/reads.js";

const COUNT = 120;

/** The percentage is the least share of the programs that the transform has to rewrite: about half of what it does. */
test.each([
  ["parallel-reads", generateReadsInARow, 30],
  ["narrow-query", generateUsesOfRows, 35],
])("%s keeps what a program does, and what the table holds", async (transform, generate, percent) => {
  const family = { ...(await databaseFamily()), generate, options: { only: [transform] } };
  let tally;
  for await (tally of campaign({ run }, family, { seed: 1, count: COUNT })) {
    const [failed] = tally.failures;
    if (failed) expect.fail(describe(await shrink({ run }, family, failed)));
  }
  expect((100 * tally.byTransform[transform]) / COUNT).toBeGreaterThan(percent);
});
