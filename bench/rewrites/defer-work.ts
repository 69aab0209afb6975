import type { Data } from "./data.js";

/** A sort, below a guard that leaves */
export function sort({ numbers, isWanted }: Data) {
  const ranked = numbers.toSorted((a, b) => b - a);
  if (!isWanted) return 0;
  return ranked[0];
}

/** A `filter`, into a branch that is not taken */
export function filter({ users, isWanted }: Data) {
  const first = users.filter((user) => user.team === 0);
  return isWanted ? first.length : 0;
}
