// A Redis set that is loaded whole for one question, which the server has a command for.
import { type Analysis, mention } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Speller } from "../driver.js";
import { calleeOf, overrideOf } from "../shared/callee.js";
import { replaceLink, respell } from "../shared/respell.js";

export interface SetRead {
  /** Each reads on from "assumes", and is about membership. */
  readonly assumptions: readonly string[];
  spellSize(speller: Speller): string;
  /** The reply is a number or a boolean, by the client and its version. */
  spellMembership(speller: Speller, member: ts.Expression): string;
}

const UPSTASH = "@upstash/redis";
const PACKAGES = ["ioredis", "@redis/client", UPSTASH];

/** `client.smembers(key)` */
export function setReadOf(analysis: Analysis, call: ts.CallExpression): SetRead | undefined {
  const callee = calleeOf(analysis, call);
  const [key, ...others] = call.arguments;
  if (!callee || !PACKAGES.includes(callee.package) || !key || others.length > 0) return undefined;
  if (!/^s[mM]embers$/.test(callee.name)) return undefined;
  const [size, membership] = callee.name === "sMembers" ? ["sCard", "sIsMember"] : ["scard", "sismember"];
  if (overrideOf(analysis, callee, [size, membership])) return undefined;
  const spell = (speller: Speller, name: string, ...more: ts.Expression[]): string =>
    respell(speller, call, [replaceLink(callee, name, (copy) => [key, ...more].map(copy))]);
  return {
    // Upstash parses each member as JSON, so "1" comes back as a number.
    assumptions: callee.package === UPSTASH ? [`no member of ${mention(key)} is text that parses as JSON`] : [],
    spellSize: (speller) => spell(speller, size),
    spellMembership: (speller, member) => spell(speller, membership, member),
  };
}
