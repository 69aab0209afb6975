// Reads a V8 .cpuprofile as a tree of calls.
import fs from "node:fs";
import * as v from "valibot";
import { causeOf } from "../project/disk.js";
import { decode } from "../project/encoding.js";
import { UserError } from "../user-error.js";

const frameSchema = v.object({
  functionName: v.string(),
  url: v.optional(v.string(), ""),
  lineNumber: v.optional(v.number(), -1),
  columnNumber: v.optional(v.number(), -1),
});

const nodeSchema = v.object({
  id: v.number(),
  callFrame: frameSchema,
  hitCount: v.optional(v.number(), 0),
  children: v.optional(v.array(v.number()), []),
});

const profileSchema = v.object({
  nodes: v.array(nodeSchema),
  samples: v.optional(v.array(v.number()), []),
  timeDeltas: v.optional(v.array(v.number()), []),
});

/** A function, by where it starts in the code that ran; 0-based. */
export type ProfileFrame = v.InferOutput<typeof frameSchema>;
type Profile = v.InferOutput<typeof profileSchema>;

export interface Call {
  readonly frame: ProfileFrame;
  readonly callees: Call[];
  /** Microseconds in this call and its callees, idle time left out. */
  time: number;
}

/** V8's default, for a profile that counts its samples and does not time them. */
const SAMPLE_MICROSECONDS = 1000;

/** Gives every call, each before its callees; the first is the root. Errors call the file `name`. */
export function readCallTree(file: string, name: string): [Call, ...Call[]] {
  const fail = (cause: string): never => {
    throw new UserError(`${name}: not a usable CPU profile: ${cause}`);
  };
  const result = v.safeParse(profileSchema, readJson(file, name), { abortEarly: true });
  if (!result.success) return fail(describeIssue(result.issues[0]));

  const [root, ...rest] = linkCalls(result.output, fail);
  if (!root) return fail("it has no calls.");
  for (const call of [...rest.toReversed(), root]) {
    for (const callee of call.callees) call.time += callee.time;
  }
  return root.time > 0 ? [root, ...rest] : fail("it has no samples of running code.");
}

function readJson(file: string, name: string): unknown {
  if (!fs.existsSync(file)) throw new UserError(`${name}: no such profile.`);
  try {
    return JSON.parse(decode(fs.readFileSync(file)).text);
  } catch (error) {
    const cause = error instanceof SyntaxError ? "not a usable CPU profile: it is not valid JSON" : "cannot be read";
    throw new UserError(`${name}: ${cause}: ${causeOf(error)}`);
  }
}

function describeIssue(issue: v.BaseIssue<unknown>): string {
  const place = v.getDotPath(issue);
  if (!place || place === "nodes") return 'it has no list of "nodes". Record one with node --cpu-prof.';
  return issue.input === undefined ? `${place} is missing.` : `${place} is ${issue.received}, not a ${issue.expected}.`;
}

function linkCalls(profile: Profile, fail: (cause: string) => never): Call[] {
  const times = ownTimes(profile);
  const unlinked = new Map(profile.nodes.map((node) => [node.id, node]));
  const stray = profile.samples.find((id) => !unlinked.has(id));
  if (stray !== undefined) fail(`a sample names the call ${stray}, which is missing.`);

  const linked: { call: Call; children: readonly number[] }[] = [];
  const link = (id: number): Call => {
    const node = unlinked.get(id) ?? fail(`the call ${id} is missing, or has two callers.`);
    unlinked.delete(id);
    const time = node.callFrame.functionName === "(idle)" ? 0 : (times.get(id) ?? 0);
    const call = { frame: node.callFrame, callees: [], time };
    linked.push({ call, children: node.children });
    return call;
  };
  if (profile.nodes[0]) link(profile.nodes[0].id);
  // The list grows as it is walked, so a deep stack of calls needs no deep stack here.
  for (const { call, children } of linked) {
    for (const id of children) call.callees.push(link(id));
  }
  return linked.map(({ call }) => call);
}

function ownTimes({ nodes, samples, timeDeltas }: Profile): Map<number, number> {
  if (samples.length === 0) return new Map(nodes.map((node) => [node.id, node.hitCount * SAMPLE_MICROSECONDS]));
  const times = new Map<number, number>();
  samples.forEach((id, index) => {
    // V8 records some samples out of order, which makes their gap negative.
    times.set(id, (times.get(id) ?? 0) + Math.max(0, timeDeltas[index] ?? SAMPLE_MICROSECONDS));
  });
  return times;
}
