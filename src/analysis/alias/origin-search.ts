// Asks whether a value may come from a kind of place, anywhere in the project.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { isInOtherTest } from "../symbols/external.js";
import { isPrimitive } from "../types/kinds.js";
import { definitionsOf, type Source, sourcesOf, UNTRACED } from "./value-flow.js";

export interface Origin {
  isAt(analysis: Analysis, node: ts.Node): boolean;
  /** Whether the code that has such values can hand one to this file, by a way that need not be followed. */
  reaches(analysis: Analysis, file: ts.SourceFile): boolean;
}

/** In generic code, every value comes from nearly everywhere. */
const MAX_STEPS = 60;

const cachedSources = cached(sourcesOf, (): readonly Source[] => [UNTRACED]);

/**
 * In a file within reach, the search answers false only if it has seen every way that leads to the value. Elsewhere
 * nobody can hand such a value in, and only what the file fetches itself is followed.
 */
export function originSearch({ isAt, reaches }: Origin): (analysis: Analysis, start: ts.Node) => boolean {
  return cached(
    (analysis, start: ts.Node): boolean => {
      const isWithinReach = reaches(analysis, start.getSourceFile());
      const reached = new Set([start]);
      let steps = 0;
      for (const node of reached) {
        if (ts.isExpression(node) && isPrimitive(analysis, node)) continue;
        if (isAt(analysis, node)) return true;
        if (++steps > MAX_STEPS) return isWithinReach;
        for (const source of isWithinReach ? cachedSources(analysis, node) : definitionsOf(analysis, node)) {
          if (source === UNTRACED) return true;
          if (!isInOtherTest(source, start)) reached.add(source);
        }
      }
      return false;
    },
    () => true,
  );
}
