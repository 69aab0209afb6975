// The versions of each library that its driver is written for.
import { compareVersion } from "../installed.js";

const SUPPORTED = new Map<string, readonly [oldest: string, newest: string]>([
  ["@prisma/client", ["5", "7"]],
  ["typeorm", ["0.3", "1"]],
  ["sequelize", ["6", "6"]],
  ["@sequelize/core", ["7", "7"]],
  ["drizzle-orm", ["0.33", "1"]],
  ["knex", ["2", "3"]],
  ["kysely", ["0.27", "0.29"]],
  ["@mikro-orm/core", ["5", "7"]],
  ["mongoose", ["7", "9"]],
  ["mongodb", ["6", "7"]],
  ["ioredis", ["5", "6"]],
  ["redis", ["4", "6"]],
  ["@supabase/supabase-js", ["2", "2"]],
  ["@google-cloud/firestore", ["7", "8"]],
  ["bullmq", ["5", "6"]],
]);

export function hasSupportedVersions(name: string): boolean {
  return SUPPORTED.has(name);
}

/** The supported versions in words, if the installed one is not among them. */
export function versionsMissed(name = "", version?: string): string | undefined {
  const [oldest, newest] = SUPPORTED.get(name) ?? [];
  if (!version || !oldest || !newest) return undefined;
  if (compareVersion(version, oldest) >= 0 && compareVersion(version, newest) <= 0) return undefined;
  return oldest === newest ? oldest : `${oldest} to ${newest}`;
}
