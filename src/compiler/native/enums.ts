// The two compilers give the same names to their flags and kinds, and other numbers.
import { memoised } from "../../memo.js";
import type { Enumeration } from "./api.js";

/** The pairs of numbers that have one name. Names such as `FirstToken` mark a range, which may start elsewhere. */
function pairsOf(from: Enumeration, to: Enumeration): [number, number][] {
  return Object.entries(from).flatMap(([name, value]): [number, number][] => {
    const other = to[name];
    const isPair = typeof value === "number" && typeof other === "number" && !/^(?:First|Last|Count)/.test(name);
    return isPair ? [[value, other]] : [];
  });
}

export function kindTranslator(from: Enumeration, to: Enumeration): (kind: number) => number | undefined {
  const kinds = new Map(pairsOf(from, to));
  return (kind) => kinds.get(kind);
}

export function flagsTranslator(from: Enumeration, to: Enumeration): (flags: number) => number {
  const isBit = (value: number): boolean => value !== 0 && (value & (value - 1)) === 0;
  const bits = pairsOf(from, to).filter((pair) => pair.every(isBit));
  return memoised((flags: number) => bits.reduce((all, [own, other]) => (flags & own ? all | other : all), 0));
}
