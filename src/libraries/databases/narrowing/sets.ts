// A collection in Redis, or a BullMQ queue, that is loaded whole for a question which the server has a command for.
import { type Analysis, mention, methodCall, numberOf } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Speller } from "../driver.js";
import { type Callee, calleeOf, overrideOf } from "../shared/callee.js";
import { replaceLink, respell } from "../shared/respell.js";
import { hasMember } from "../shared/types.js";

export interface SetRead {
  /** Each reads on from "assumes", and is about membership. */
  readonly assumptions: readonly string[];
  spellSize(speller: Speller): string;
  /** The reply is a number or a boolean, by the client and its version. */
  readonly spellMembership?: (speller: Speller, member: ts.Expression) => string;
}

const UPSTASH = "@upstash/redis";
const PACKAGES = ["ioredis", "@redis/client", UPSTASH];

/** For each command that lists, as node-redis spells it: the one that counts, and the one that tests a member. */
const COMMANDS = new Map<string, readonly [size: string, membership?: string]>([
  ["sMembers", ["sCard", "sIsMember"]],
  ["hKeys", ["hLen", "hExists"]],
  ["hVals", ["hLen"]],
  ["lRange", ["lLen"]],
  ["zRange", ["zCard"]],
]);
const JOBS = /^get(?:Waiting(?:Children)?|Active|Delayed|Prioritized|Completed|Failed)$/;

/** By its name alone. */
export function mayListCollection(method: string): boolean {
  return JOBS.test(method) || [...COMMANDS.keys()].some((name) => name === method || name.toLowerCase() === method);
}

function commandsFor({ package: library, name, args: [key, ...bounds] }: Callee): readonly (string | undefined)[] {
  if (library === "bullmq") return JOBS.test(name) && !key ? [`${name}Count`] : [];
  const isWhole = bounds.map(numberOf).join() === (/range$/i.test(name) ? "0,-1" : "");
  if (!PACKAGES.includes(library) || !key || !isWhole || bounds.length === 1) return [];
  const lowerCase = [...COMMANDS].find(([command]) => command.toLowerCase() === name)?.[1];
  return COMMANDS.get(name) ?? lowerCase?.map((command) => command?.toLowerCase()) ?? [];
}

/** `client.smembers(key)`, `queue.getWaiting()` */
export function setReadOf(analysis: Analysis, call: ts.CallExpression): SetRead | undefined {
  const callee = mayListCollection(methodCall(call)?.name ?? "") ? calleeOf(analysis, call) : undefined;
  const [size, membership] = callee ? commandsFor(callee) : [];
  if (!callee || !size || !hasMember(analysis, callee.receiver, size)) return undefined;
  if (overrideOf(analysis, callee, membership ? [size, membership] : [size])) return undefined;
  const keys = callee.args.slice(0, 1);
  const spell = (speller: Speller, name: string, ...more: ts.Expression[]): string =>
    respell(speller, call, [replaceLink(callee, name, (copy) => [...keys, ...more].map(copy))]);
  return {
    // Upstash parses each member as JSON, so "1" comes back as a number.
    assumptions:
      callee.package === UPSTASH ? keys.map((key) => `no member of ${mention(key)} is text that parses as JSON`) : [],
    spellSize: (speller) => spell(speller, size),
    spellMembership: membership ? (speller, member) => spell(speller, membership, member) : undefined,
  };
}
