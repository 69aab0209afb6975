// Combines proofs, and puts what they assume into words.
import { ts } from "../compiler/ts.js";
import { weaklyMemoised } from "../memo.js";
import type { Assumption, Proof } from "./model.js";
import { contains, declaredName, isMemberAccess, mention, methodCall } from "./syntax/nodes.js";

export const PROVEN: Proof = { assumptions: [] };

export function refuted(conflict: string): Proof {
  return { conflict, assumptions: [] };
}

export function assuming(...assumptions: readonly Assumption[]): Proof {
  return { assumptions };
}

/** Holds if what the texts say is so. Each reads on from "assumes". */
export function stating(...texts: readonly string[]): Proof {
  return assuming(...texts.map((text) => ({ kind: "stated", text }) as const));
}

export function allOf(...proofs: readonly Proof[]): Proof {
  const failed = proofs.find((proof) => proof.conflict !== undefined);
  return failed ?? { assumptions: proofs.flatMap((proof) => proof.assumptions) };
}

export function isCertain(proof: Proof): boolean {
  return proof.conflict === undefined && proof.assumptions.length === 0;
}

export type Rating = { readonly safety: "safe" } | { readonly safety: "unsafe"; readonly assumption: string };

/** The safety of a change that rests on this proof; none if the change is wrong. */
export function rate(proof: Proof): Rating | undefined {
  if (proof.conflict !== undefined) return undefined;
  if (proof.assumptions.length === 0) return { safety: "safe" };
  return { safety: "unsafe", assumption: `assumes ${describe(proof.assumptions)}` };
}

/** `send()` for a call, whatever its arguments; other code as it stands. */
export function mentionActor(node: ts.Node): string {
  if (ts.isNewExpression(node)) return mention(`new ${node.expression.getText()}()`);
  if (!ts.isCallExpression(node)) return mention(node);
  const callee = node.expression;
  const isLongChain = ts.isPropertyAccessExpression(callee) && callee.getWidth() > 40;
  return mention(isLongChain ? `….${callee.name.text}()` : `${callee.getText()}()`);
}

/** One of the calls that a message would name alike. A loop with 200 calls of `step()` takes one assumption, not 200. */
export const distinctActors = weaklyMemoised((actors: readonly ts.Node[]): readonly ts.Node[] => [
  ...new Map(actors.map((actor) => [mentionActor(actor), actor])).values(),
]);

const MAX_NAMES = 4;

export function listOf(names: readonly string[], conjunction: string): string {
  const distinct = [...new Set(names)];
  const rest = distinct.length - MAX_NAMES;
  const shown = rest > 1 ? [...distinct.slice(0, MAX_NAMES), `${rest} others`] : distinct;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} ${conjunction} ${shown.at(-1)}`;
}

function clause(subjects: readonly string[], singular: string, plural: string): string[] {
  const count = new Set(subjects).size;
  return count === 0 ? [] : [`${listOf(subjects, "and")} ${count === 1 ? singular : plural}`];
}

function describeGuesses(guesses: readonly Extract<Assumption, { kind: "untyped" }>[]): string[] {
  const guessBySubject = new Map<string, string>();
  for (const { subject, guess } of guesses) {
    // "A Map" says all that "plain data" and "not null" do.
    const name = mention(subject);
    if (!/^an? /.test(guessBySubject.get(name) ?? "")) guessBySubject.set(name, guess);
  }
  return [...new Set(guessBySubject.values())].flatMap((guess) => {
    const names = [...guessBySubject].filter(([, other]) => other === guess).map(([name]) => name);
    return clause(names, `is ${guess}`, `are ${/^an? /.test(guess) ? "each " : ""}${guess}`);
  });
}

/** Outside `rows.find((req) => …)`, `req` means nothing, or something else. There it is `rows` that must stay. */
function asSeenFrom(actor: ts.Node, subject: ts.Node): ts.Node {
  const declares = (node: ts.Node): boolean =>
    ts.isIdentifier(subject) &&
    ts.isArrowFunction(node) &&
    !!node.parameters[0] &&
    declaredName(node.parameters[0]) === subject.text;
  const callback = ts.findAncestor(subject, declares);
  return (callback && !contains(callback, actor) && methodCall(callback.parent)?.receiver) || subject;
}

function describe(assumptions: readonly Assumption[]): string {
  const ofKind = <Kind extends Assumption["kind"]>(kind: Kind): Extract<Assumption, { kind: Kind }>[] =>
    assumptions.filter((assumption): assumption is Extract<Assumption, { kind: Kind }> => assumption.kind === kind);
  const actorsOf = (calls: readonly { actor: ts.Node }[]): string[] =>
    [...new Set(calls.map(({ actor }) => actor))].map(mentionActor);
  const subjectsOf = (list: readonly { subject?: ts.Node; actor?: ts.Node }[]): string => {
    const subjects = new Set(
      list.flatMap(({ subject, actor }) => (subject ? asSeenFrom(actor ?? subject, subject) : [])),
    );
    // `process.env` says more than `process`.
    const innermost = [...subjects].filter(({ parent }) => !subjects.has(parent) || !isMemberAccess(parent));
    return listOf(
      innermost.map((subject) => mention(subject)),
      "or",
    );
  };

  const changers = ofKind("call").filter(({ subject }) => subject);
  const skipped = ofKind("call").filter(({ subject }) => !subject);
  const [task] = ofKind("task");
  const wait = task && ts.isYieldExpression(task.actor) ? "yield" : "await";
  const aliases = ofKind("alias");
  const written = listOf([...new Set(aliases.map((alias) => mention(alias.written)))], "or");
  const clauses = [
    ...ofKind("stated").map(({ text }) => text),
    ...describeGuesses(ofKind("untyped")),
    ...clause(actorsOf(skipped), "has no side effects", "have no side effects"),
    ...clause(actorsOf(changers), `does not change ${subjectsOf(changers)}`, `do not change ${subjectsOf(changers)}`),
    ...(task ? [`no other code changes ${subjectsOf(ofKind("task"))} during the \`${wait}\``] : []),
    ...(aliases.length > 0 ? [`writing to ${written} does not change ${subjectsOf(aliases)}`] : []),
  ];
  return [...new Set(clauses)].join("; ");
}
