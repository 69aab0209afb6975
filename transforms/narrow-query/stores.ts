// The changes for what is no list of rows: a collection in Redis, a queue's jobs, and Firestore's snapshot.
import {
  allOf,
  type Analysis,
  existenceTestOf,
  isOnlyTested,
  kindOf,
  mayBeNullish,
  mention,
  PROVEN,
  soleArgument,
  stating,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, singular } from "../../src/edit/index.js";
import { setReadOf, spellerAt } from "../../src/libraries/databases/index.js";
import { snapshotReadOf } from "../../src/libraries/databases/narrowing/firestore.js";
import {
  all,
  type Answer,
  answering,
  arrayCallOn,
  askingLength,
  countNames,
  lengthOf,
  type Listing,
  type Plan,
} from "./listing.js";
import { canMoveInto, runsOnceAfter } from "./motion.js";
import { reachOf } from "./uses.js";

export function setPlan(analysis: Analysis, listing: Listing): Plan | string | undefined {
  const { call, uses, name, awaited } = listing;
  const set = setReadOf(analysis, call);
  if (!set) return undefined;
  const lengths = all(uses.map(lengthOf));
  if (lengths) {
    const query = (editor: Editor): string => set.spellSize(spellerAt(editor, call));
    const rewrite = answering(listing, { names: countNames(listing), query, askers: askingLength(lengths) });
    return { message: "the list is loaded only to be counted: let Redis count it", proof: PROVEN, rewrite };
  }
  const method = uses.length === 1 && uses[0] ? arrayCallOn(analysis, uses[0]) : undefined;
  const member = method?.name === "includes" ? soleArgument(method.call) : undefined;
  const { spellMembership } = set;
  if (!method || !member || !awaited || !spellMembership) return "the members are used for more than one test";
  if (!runsOnceAfter(call, method.call)) return "the set is searched more than once";
  // Redis would find the number 1 as "1", and `includes` does not.
  if (kindOf(analysis, member) !== "string") return "the value may not be text";
  const answer: Answer = {
    names: [camelCase("is", singular(name?.text ?? "member"))],
    query: (editor) => spellMembership(spellerAt(editor, call), member),
    unpack: isOnlyTested(analysis, method.call) ? undefined : (value) => `Boolean(${value})`,
    askers: [[method.call, (value) => value]],
  };
  return {
    message: "the whole set is loaded for one `includes()`: ask Redis for that member",
    proof: allOf(
      canMoveInto(analysis, call, member, method.call),
      stating(...set.assumptions, ...(mayBeNullish(analysis, member) ? [`${mention(member)} is never missing`] : [])),
    ),
    rewrite: answering(listing, answer),
  };
}

function propertyOf(use: ts.Expression, name: string): ts.Expression | undefined {
  const { parent } = use;
  return ts.isPropertyAccessExpression(parent) && parent.name.text === name && !writerOf(parent) ? parent : undefined;
}

export function snapshotPlan(analysis: Analysis, listing: Listing): Plan | string | undefined {
  const { call, uses } = listing;
  const snapshot = snapshotReadOf(analysis, call);
  if (!snapshot) return undefined;
  const sizeAt = (use: ts.Expression): ts.Expression | undefined =>
    propertyOf(use, "size") ?? lengthOf(propertyOf(use, "docs") ?? use);
  const reachAt = (use: ts.Expression): number | undefined => {
    const [size, documents] = [sizeAt(use), propertyOf(use, "docs")];
    if (propertyOf(use, "empty") || (size && existenceTestOf(analysis, size, 0))) return 1;
    const reach = documents && reachOf(analysis, documents);
    return typeof reach === "number" ? reach : undefined;
  };
  const reaches = all(uses.map(reachAt));
  if (reaches) {
    const rows = Math.max(...reaches);
    return {
      message: `only the first ${rows === 1 ? "document is" : "documents are"} needed: give the query a limit`,
      proof: PROVEN,
      rewrite: (editor) => editor.replace(call, snapshot.spellLimit(spellerAt(editor, call), rows)),
    };
  }
  const [sizes, { spellCount }] = [all(uses.map(sizeAt)), snapshot];
  if (!sizes || !spellCount) return "the documents are used for more than their number";
  return {
    message: "the documents are only counted: let Firestore count them",
    proof: PROVEN,
    rewrite: answering(listing, {
      names: [listing.name?.text ?? "snapshot"],
      query: (editor) => spellCount(spellerAt(editor, call)),
      askers: sizes.map((size) => [size, (answer) => `${answer}.data().count`]),
    }),
  };
}
