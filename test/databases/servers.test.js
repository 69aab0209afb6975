// Runs the database fixtures on PostgreSQL, MariaDB, Redis and MongoDB servers. `npm run test:servers` starts those.
import fs from "node:fs";
import path from "node:path";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { checkTrial } from "../harness/checks.js";
import { fixturesFolder } from "../harness/compile.js";
import { expectedPathOf, fixtureNamed, fixturesIn } from "../harness/discover.js";
import { behaviourOf, execute } from "../harness/execute.js";
import { mergedSettings, tryFixtures } from "../harness/trial.js";

const { POSTGRES_URL, MARIADB_URL, REDIS_URL, REDIS_CLUSTER_URL, MONGODB_URL } = process.env;
const MANY = 70_000;

/** The fixtures of the other three have a schema for PostgreSQL alone. */
const portable = ["typeorm", "sequelize", "knex", "kysely"];
const servers = [
  { name: "PostgreSQL", url: POSTGRES_URL, libraries: [...portable, "drizzle", "prisma", "mikro-orm"] },
  { name: "MariaDB", url: MARIADB_URL, libraries: portable },
];
const openers = {
  typeorm: "openTypeOrm",
  sequelize: "openSequelize",
  knex: "openKnex",
  kysely: "openKysely",
  drizzle: "openDrizzle",
  prisma: "openPrisma",
  "mikro-orm": "openMikroOrm",
};

const jobOf = (entry, text) => ({ entry, sources: new Map([[entry, text]]), meter: "queries" });

/** The fixtures that use a library on the shared schema, and whose rewrite saves queries and keeps their behaviour. */
function rewrittenFixtures(libraries) {
  const usesLibrary = (text) => libraries.some((library) => text.includes(`support/databases/${library}"`));
  return ["batch-fetch", "batch-write", "narrow-transaction"]
    .flatMap((folder) => fixturesIn(path.join(fixturesFolder, folder)))
    .filter(({ entry, sources, breaks, meter }) => !breaks && meter !== "cells" && usesLibrary(sources.get(entry)))
    .filter(({ sources, entry }) =>
      Object.keys(openers).every(
        (it) => libraries.includes(it) || !sources.get(entry).includes(`support/databases/${it}"`),
      ),
    )
    .filter(({ entry }) => fs.existsSync(expectedPathOf(entry)));
}

/** Gives `MANY` keys to a function of a rewritten fixture. The original would take minutes, so `check` stands in. */
function manyKeysJob({ fixture, action, support, opener, reset, check }) {
  const program = `
    import { ${action} } from "./${fixtureNamed(fixture)}.expected";
    import { ${opener} } from "./support/databases/${support}";
    import { resetBooks } from "./support/databases/mongo";
    import { resetRedis } from "./support/databases/redis";
    import { resetDatabase, runSql } from "./support/databases/engine";
    import { range } from "./support/tools";
    export async function run() {
      await ${reset};
      const [client, ids] = [await ${opener}(), range(${MANY}).reverse()];
      globalThis.queries = 0;
      const result = await ${action}(client, ids);
      return ${check};
    }`;
  return jobOf(path.join(fixturesFolder, "many-keys.ts"), program);
}

const titlesAreRight = "result.length === ids.length && result.every((title, i) => title === `book ${ids[i]}`)";
const loansAreRight = `(await runSql("SELECT book_id FROM loans ORDER BY id")).map((row) => row.book_id).join() === ids.join()`;

afterEach(() => vi.unstubAllEnvs());

for (const { name, url, libraries } of servers) {
  describe.skipIf(!url)(name, () => {
    const fixtures = rewrittenFixtures(libraries);
    const observations = new Map();

    beforeAll(async () => {
      const sides = ({ entry }) =>
        [entry, expectedPathOf(entry)].map((file) => [file, jobOf(entry, fs.readFileSync(file, "utf8"))]);
      const scaled = libraries.flatMap((library, i) => {
        const common = {
          support: library,
          opener: openers[library],
          reset: i === 0 ? `resetDatabase(${MANY})` : 'runSql("TRUNCATE loans")',
        };
        return [
          [
            `read ${library}`,
            manyKeysJob({
              ...common,
              fixture: `batch-fetch/${library}/reads`,
              action: "titles",
              check: titlesAreRight,
            }),
          ],
          [
            `write ${library}`,
            manyKeysJob({
              ...common,
              fixture: `batch-write/${library}`,
              action: "lend",
              check: loansAreRight,
              reset: 'runSql("TRUNCATE loans")',
            }),
          ],
        ];
      });
      const jobs = [...fixtures.flatMap(sides), ...scaled];
      vi.stubEnv("DATABASE_URL", url);
      const results = await execute(
        jobs.map(([, job]) => job),
        { timeout: 300_000 },
      );
      jobs.forEach(([key], i) => observations.set(key, results[i]));
    }, 900_000);

    test.each(fixtures)("$name does the same with fewer queries", ({ entry }) => {
      const [before, after] = [entry, expectedPathOf(entry)].map((file) => observations.get(file));
      expect(before.outcome).toMatch(/^returned/);
      expect(behaviourOf(after)).toEqual(behaviourOf(before));
      expect(after.work).toBeLessThan(before.work);
    });

    test.each(libraries)(`%s reads ${MANY} keys, a thousand at a time`, (library) => {
      expect(observations.get(`read ${library}`)).toMatchObject({ outcome: "returned true", work: MANY / 1000 });
    });

    test.each(libraries)(`%s inserts ${MANY} rows in order`, (library) => {
      const { outcome, work } = observations.get(`write ${library}`);
      expect(outcome).toBe("returned true");
      expect(work).toBeLessThanOrEqual(MANY / 500);
    });
  });
}

const inServers = (folder) => fixturesIn(path.join(fixturesFolder, "servers", folder));

function checkFixtures(fixtures, transforms) {
  let trials;

  beforeAll(async () => {
    trials = await tryFixtures(fixtures, { transforms, settings: mergedSettings(fixtures) });
  }, 900_000);

  test.each(fixtures)("$name", ({ name }) => checkTrial(trials.get(name), { update: Boolean(process.env.UPDATE) }));
}

describe.skipIf(!REDIS_URL)("Redis", () => {
  const fixtures = ["batch-fetch", "batch-write"].flatMap(inServers);
  checkFixtures(fixtures, ["batch-fetch", "batch-write"]);

  test.each([
    ["ioredis", "openIoRedis"],
    ["node-redis", "openNodeRedis"],
  ])(`%s reads ${MANY} keys, a thousand at a time`, async (library, opener) => {
    const fixture = `servers/batch-fetch/${library}-get`;
    const job = manyKeysJob({
      fixture,
      action: "titles",
      support: "redis",
      opener,
      reset: `resetRedis(${MANY})`,
      check: titlesAreRight,
    });
    expect(await execute([job])).toMatchObject([{ outcome: "returned true", work: MANY / 1000 }]);
  });
});

describe.skipIf(!REDIS_URL)("BullMQ", () => checkFixtures(inServers("queues"), ["batch-write"]));
describe.skipIf(!REDIS_CLUSTER_URL)("a cluster", () => checkFixtures(inServers("cluster"), ["batch-fetch"]));
describe.skipIf(!REDIS_URL)("Redis sets", () => checkFixtures(inServers("narrow-query"), ["narrow-query"]));

describe.skipIf(!MONGODB_URL)("TypeORM's documents", () =>
  checkFixtures(inServers("typeorm-on-mongodb"), ["batch-fetch"]),
);

describe.skipIf(!MONGODB_URL)("MongoDB", () => {
  const usesMongo = ({ entry, sources }) => sources.get(entry).includes('support/databases/mongo"');
  for (const transform of ["batch-fetch", "batch-write"]) {
    describe(transform, () =>
      checkFixtures(fixturesIn(path.join(fixturesFolder, transform)).filter(usesMongo), [transform]),
    );
  }
  describe("what needs a server", () =>
    checkFixtures(inServers("mongodb"), ["batch-fetch", "batch-write", "narrow-transaction"]));

  test.each([
    ["driver", "openCollection", 0],
    // Its fixture spells one id in upper case, which the original query then answers.
    ["mongoose", "openModel", 1],
  ])(`%s reads ${MANY} keys, a thousand at a time`, async (library, opener, fallbacks) => {
    const job = manyKeysJob({
      fixture: `batch-fetch/mongo/${library}`,
      action: "titles",
      support: "mongo",
      opener,
      reset: `resetBooks(${MANY})`,
      check: titlesAreRight,
    });
    expect(await execute([job])).toMatchObject([{ outcome: "returned true", work: MANY / 1000 + fallbacks }]);
  });
});
