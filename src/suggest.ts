import { closest, distance } from "fastest-levenshtein";

/** A sentence for a name that is not among the known ones: the nearest of them, or all if none is near. */
export function suggest(name: string, known: readonly string[]): string {
  const nearest = nearestName(name, known);
  return nearest ? `Did you mean "${nearest}"?` : `Choose from: ${known.join(", ")}.`;
}

export function nearestName(name: string, known: readonly string[]): string | undefined {
  const typed = plain(name);
  const bySpelling = new Map(known.map((candidate) => [plain(candidate), candidate]));
  const spellings = [...bySpelling.keys()];
  if (typed === "" || spellings.length === 0) return undefined;

  const nearest = closest(typed, spellings);
  if (distance(typed, nearest) <= Math.max(2, typed.length / 3)) return bySpelling.get(nearest);
  const containing = spellings.find((spelling) => spelling.includes(typed) || typed.includes(spelling));
  return containing && bySpelling.get(containing);
}

/** `min-impact`, `min_impact` and `minImpact` are one name. */
function plain(name: string): string {
  return name.toLowerCase().replace(/[-_\s]/g, "");
}
