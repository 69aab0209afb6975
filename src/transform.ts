// What a transform is, and what it may return.
import type { Analysis } from "./analysis/index.js";
import type { ts } from "./compiler/ts.js";
import type { Editor, Span } from "./edit/types.js";
import type { Impact, Safety, Settings } from "./settings.js";

interface Observation {
  /** The wasteful expression. It lies within one of the transform's candidates. */
  readonly node: ts.Node;
  /** One line: what is wasted, and what the change does about it. */
  readonly message: string;
  readonly impact: Impact;
  /**
   * What the impact rests on, as clauses: "`orders` comes from `findMany()` at orders.ts:12". The message holds the
   * first one too.
   */
  readonly evidence?: readonly string[];
  /** The calls from a loop down to its query, outermost first. A node may be in any file. */
  readonly chain?: readonly { readonly name: string; readonly node: ts.Node }[];
}

interface Change {
  /** Records the edits. Called only for a change that is shown or applied, and perhaps more than once. */
  readonly rewrite: (editor: Editor) => void;
  /**
   * The code that the proof looked at; by default, from the first edit to the last. Another transform's change
   * in there waits for the next pass.
   */
  readonly region?: Span;
  /** The code besides `node` that the change skips, moves, or runs in another way. Its reads may be observed too. */
  readonly alsoMoves?: readonly ts.Node[];
  /** Makes the same transform's changes in the region wait too: two moves may each be right, and wrong together. */
  readonly exclusive?: boolean;
}

export type Finding = Observation &
  (
    | (Change & { readonly safety: "safe" })
    | (Change & { readonly safety: "unsafe"; readonly assumption: string })
    | {
        readonly safety: "manual";
        /** Why it takes a person, and what to do. May have several lines. */
        readonly reason: string;
        /** Of the findings that share this key, a run reports the first: one per logger, not one per call. */
        readonly once?: string;
      }
  );

export interface TransformContext {
  readonly file: ts.SourceFile;
  readonly analysis: Analysis;
  readonly settings: Settings;
  /**
   * Whether the run would apply or list such a finding. Ask before costly work that can give no other kind: the hook
   * wants no `manual` finding, and neither it nor an editor wants one below the least impact.
   */
  readonly wants: (finding: { readonly safety?: Safety; readonly impact?: Impact }) => boolean;
}

export interface Transform<Candidate extends ts.Node = ts.Node> {
  readonly name: string;
  /** One sentence on why the rewritten code is faster. */
  readonly summary: string;
  /** The saving is time spent waiting on a database or a network, which a CPU profile does not show. */
  readonly savesWaiting?: boolean;
  /** Its changes may edit a second file. Shards have to know, to keep such a change in one of them. */
  readonly spansFiles?: boolean;
  /** Picks, by syntax alone, the nodes worth asking the type checker about. No candidates, no program. */
  candidates(file: ts.SourceFile, settings: Settings): readonly Candidate[];
  /** Judges the candidates that are left after ignore comments and line filters, in source order. */
  inspect(candidates: readonly Candidate[], context: TransformContext): readonly Finding[];
}
