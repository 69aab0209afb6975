// Watches the heap. Node aborts when the main thread's is full, so the work is stopped a little earlier.
import v8 from "node:v8";
import { isMainThread } from "node:worker_threads";

/** Of the heap's limit, what V8 sets aside for young objects. */
const YOUNG_BYTES = 48 * 2 ** 20;
/** V8 itself gives up once its collections leave the heap about this full. */
const FULL = 0.8;
/** Far enough above that for collections to be rare. */
const WORTH_COLLECTING = 0.9;

/** Left to itself, V8 lets a heap double between collections. From this size on, that matters more than their time. */
const LARGE_BYTES = 1.6 * 2 ** 30;
const GROWTH = 1.25;

let isFull = false;
let collectAt = LARGE_BYTES;

/**
 * Throws if there is no room for `bytes` more, and from then on at every call until `takeFullHeap`, since a `catch` on
 * the way may take the error for a lesser fault. Only the command provides `gc`: a host's heap is its own affair.
 */
export function checkHeap(bytes = 0): void {
  if (!isFull && globalThis.gc) {
    const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
    const room = isMainThread ? Math.max(limit - YOUNG_BYTES, limit / 2) : Infinity;
    if (used > collectAt || used + bytes > room * WORTH_COLLECTING) {
      globalThis.gc();
      const live = v8.getHeapStatistics().used_heap_size;
      collectAt = Math.max(LARGE_BYTES, live * GROWTH);
      isFull = live + bytes > room * FULL;
    }
  }
  if (isFull) throw new Error("the heap is full");
}

/** Whether the heap has been full since the last call. Nothing that was worked out meanwhile can be trusted. */
export function takeFullHeap(): boolean {
  const wasFull = isFull;
  isFull = false;
  return wasFull;
}
