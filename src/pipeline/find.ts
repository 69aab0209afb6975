// Asks the transforms for their findings: by syntax first, and with types only where that turns something up.
import type { ts } from "ts-morph";
import { createAnalysis } from "../analysis/context.js";
import type { Analysis, SourceSearch } from "../analysis/model.js";
import { spanOf } from "../analysis/syntax/nodes.js";
import { libraries } from "../libraries/index.js";
import { syntaxErrorIn } from "../project/source.js";
import type { Transform } from "../transform.js";
import type { Proposal, Sighting } from "./change.js";
import type { Document } from "./document.js";
import { ignoreTestFor } from "./ignore-comments.js";
import type { Ledger } from "./finding-log.js";
import { ENGINE } from "./outcome.js";
import type { Snapshot, Workspace } from "./workspace.js";

/** A file's candidates, for the transforms that have any. */
export interface Lead {
  readonly document: Document;
  readonly candidates: ReadonlyMap<Transform, readonly ts.Node[]>;
  isWanted(transform: Transform, node: ts.Node): boolean;
}

export class Finder {
  constructor(
    private readonly workspace: Workspace,
    private readonly ledger: Ledger,
  ) {}

  leads(snapshot: Snapshot, paths: readonly string[]): Lead[] {
    for (const path of paths) this.ledger.startLook(path);
    return paths
      .map((path) => this.leadIn(this.workspace.document(snapshot, path)))
      .filter(({ candidates }) => candidates.size > 0);
  }

  private leadIn(document: Document): Lead {
    const { transforms, known, settings, lines } = this.workspace.plan;
    const file = document.tree as ts.SourceFile;
    const isIgnored = ignoreTestFor(file, known);
    const isWanted = ({ name }: Transform, node: ts.Node): boolean =>
      !isIgnored(name, spanOf(node)) &&
      (!lines || this.workspace.isInScope(document.path, document.placeOf(spanOf(node))));
    const candidates = new Map<Transform, ts.Node[]>();
    for (const transform of transforms) {
      const found = this.guarded(transform, document, () => transform.candidates(file, settings));
      const wanted = found.filter((node) => isWanted(transform, node));
      if (wanted.length > 0) candidates.set(transform, wanted);
    }
    return { document, candidates, isWanted };
  }

  inspect(snapshot: Snapshot, leads: readonly Lead[], onFile?: (done: number) => void): Sighting[] {
    let analysis = leads.length > 0 ? this.analyse(snapshot) : undefined;
    return leads.flatMap((lead, index) => {
      onFile?.(index);
      while (analysis) {
        const sightings = this.inspectFile(lead, analysis);
        if (!this.workspace.renewPrograms()) return sightings;
        analysis = this.analyse(snapshot);
      }
      return [];
    });
  }

  /** A project that the compiler fails on is lost, and the others go on. */
  private analyse(snapshot: Snapshot): Analysis | undefined {
    const { plan, loader, project } = this.workspace;
    try {
      const program = this.workspace.program(snapshot);
      const sourcesWhere: SourceSearch = (test) => loader.sourcesWhere(program, test);
      return createAnalysis(program, { pure: plan.settings.pure, libraries, sourcesWhere });
    } catch (error) {
      this.ledger.crash(ENGINE, project.path, error);
      return undefined;
    }
  }

  private inspectFile({ document, candidates, isWanted }: Lead, analysis: Analysis): Sighting[] {
    const { transforms, settings } = this.workspace.plan;
    const file = document.tree as ts.SourceFile;
    // The parser accepts type annotations in JavaScript, such as Flow's, and leaves it to the program to object.
    const syntaxError = document.previous
      ? undefined
      : syntaxErrorIn(file, analysis.program.getSyntacticDiagnostics(file));
    if (syntaxError) {
      this.workspace.skip(document.path, syntaxError);
      return [];
    }
    this.ledger.startLook(document.path);
    return [...candidates].flatMap(([transform, nodes]) =>
      this.guarded(transform, document, () => transform.inspect(nodes, { file, analysis, settings }))
        .filter(({ node }) => isWanted(transform, node))
        .flatMap((finding): (Sighting | Proposal)[] => {
          const sighting = this.ledger.enter(transform, document, spanOf(finding.node), finding);
          if (!sighting) return [];
          return [
            finding.safety === "manual" ? sighting : { ...sighting, finding, rank: transforms.indexOf(transform) },
          ];
        }),
    );
  }

  /** A transform that throws loses its findings in that file, and no more. */
  private guarded<T>(transform: Transform, document: Document, action: () => readonly T[]): readonly T[] {
    try {
      return [...action()];
    } catch (error) {
      this.ledger.crash(transform.name, document.path, error);
      return [];
    }
  }
}
