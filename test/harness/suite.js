// Turns the fixtures into tests. A test file takes one share of them, because vitest runs files side by side.
import { beforeAll, describe, test } from "vitest";
import { groupBy } from "../../src/collections.js";
import { transforms } from "../../transforms/index.js";
import { checkTrial } from "./checks.js";
import { discoverFolders } from "./discover.js";
import { mergedSettings, tryFixtures } from "./trial.js";

const SHARES = 2;
const prefixes = (process.env.FIXTURE ?? "").split(",");
const update = Boolean(process.env.UPDATE);

/** The chosen fixtures by subject, the largest subject first. */
export function chosenSubjects() {
  return discoverFolders(transforms.map(({ name }) => name))
    .filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix) || prefix.startsWith(`${name}/`)))
    .flatMap((folder) => {
      const all = folder.load();
      const chosen = all.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)));
      const options = { transforms: folder.transforms, settings: mergedSettings(all) };
      return [...groupBy(chosen, ({ subject }) => subject)].map(([name, fixtures]) => ({ name, fixtures, options }));
    })
    .sort((a, b) => b.fixtures.length - a.fixtures.length);
}

export function describeFixtures(share) {
  for (const { name, fixtures, options } of chosenSubjects().filter((_, i) => i % SHARES === share)) {
    describe(name, () => {
      let trials;
      beforeAll(async () => {
        trials = await tryFixtures(fixtures, options);
      }, 900_000);
      for (const fixture of fixtures) test(fixture.name, () => checkTrial(trials.get(fixture.name), { update }));
    });
  }
}
