// How many items a list has, as far as the code tells. An estimate: it rates a change, and no proof may rest on it.
import type { ts } from "../../compiler/ts.js";

/** Ordered: a list that may come from several places has the largest of their scales. */
export const Scale = {
  /** The code itself names a handful: a literal, an enum, the keys of a fixed shape. */
  few: 0,
  /** A setting, a capped list, one record's field, a request's input, or a literal that a caller passes. */
  small: 1,
  unknown: 2,
  /** A parameter of a function that nothing in the project calls. It counts as large. */
  open: 3,
  /** A query without a small limit, a file, parsed or fetched data, and what derives from those. */
  large: 4,
} as const;
export type Scale = (typeof Scale)[keyof typeof Scale];

export interface Size {
  readonly scale: Scale;
  /** The most items, where they can be counted. */
  readonly most?: number;
  /** The list is one value taken apart, such as a string or a record's keys, and seldom has more than a handful. */
  readonly isOneValue?: boolean;
  /** A query gives the rows of certain keys, or one batch: large at times, but mostly not. */
  readonly isScoped?: boolean;
  /** Why, reading on from the list's name: "comes from `findMany()`". */
  readonly origin: string;
  /** Where the reason is. */
  readonly node: ts.Node;
}

/** Below this many items, a Set or Map is no faster than a scan. */
export const FEW_ITEMS = 32;
/** From this many items, a scan for each of them is ten thousand steps. */
const MANY_ITEMS = 100;

export function counted(most: number, node: ts.Node): Size {
  const scale = most < FEW_ITEMS ? Scale.few : most < MANY_ITEMS ? Scale.small : Scale.large;
  return { scale, most, origin: `has ${most === 1 ? "one item" : `up to ${most} items`}`, node };
}

export function small(origin: string, node: ts.Node): Size {
  return { scale: Scale.small, origin, node };
}

export function partsOfOne(origin: string, node: ts.Node): Size {
  return { ...small(origin, node), isOneValue: true };
}

export function large(origin: string, node: ts.Node): Size {
  return { scale: Scale.large, origin, node };
}

export function unknown(node: ts.Node): Size {
  return { scale: Scale.unknown, origin: "is of unknown size", node };
}

export function isLarge({ scale }: Size): boolean {
  return scale >= Scale.open;
}

export function larger(a: Size, b: Size): Size {
  if (a.scale !== b.scale) return a.scale > b.scale ? a : b;
  const size = (b.most ?? Infinity) > (a.most ?? Infinity) ? b : a;
  return size.isOneValue && !(a.isOneValue && b.isOneValue) ? { ...size, isOneValue: false } : size;
}

/** The size of a list that is one of several. Stops asking at the first that is large. */
export function largestOf<T>(items: Iterable<T>, sizeOf: (item: T) => Size): Size | undefined {
  let largest: Size | undefined;
  for (const item of items) {
    const size = sizeOf(item);
    largest = largest ? larger(largest, size) : size;
    if (largest.scale === Scale.large) break;
  }
  return largest;
}

function combined(a: Size, b: Size, count: (x: number, y: number) => number): Size {
  const main = larger(a, b);
  if (a.most === undefined || b.most === undefined) return { ...main, most: undefined };
  const total = counted(count(a.most, b.most), main.node);
  return total.scale < main.scale ? { ...main, most: total.most } : total;
}

/** One list after the other. */
export function sum(a: Size, b: Size): Size {
  return combined(a, b, (x, y) => x + y);
}

/** One list for each item of the other. */
export function product(a: Size, b: Size): Size {
  return combined(a, b, (x, y) => x * y);
}

/** The cap wins where it is known to be low; else the list is as long as it was. */
export function capped(cap: Size | undefined, whole: () => Size): Size {
  if (cap?.most === undefined || cap.scale > Scale.small) return whole();
  return { ...small(`is capped at ${cap.most} items`, cap.node), most: cap.most };
}
