import type { Data } from "./data.js";

/** `unshift` in a loop */
export function unshift({ emails }: Data) {
  const all: string[] = [];
  for (const email of emails) all.unshift(email);
  return all;
}

/** A loop of `splice`, over half the list */
export function splice({ emails }: Data) {
  const all = emails.slice();
  const count = emails.length / 2;
  for (let i = 0; i < count; i++) all.splice(1, 1);
  return all;
}

/** A loop of `shift`, over half the list */
export function shift({ emails }: Data) {
  const all = emails.slice();
  const count = emails.length / 2;
  for (let i = 0; i < count; i++) all.shift();
  return all;
}

/** A queue drained with `shift` */
export function queue({ numbers }: Data) {
  let total = 0;
  const pending = [1];
  while (pending.length > 0) {
    const node = pending.shift()!;
    total += node;
    if (node * 2 <= numbers.length) pending.push(node * 2, node * 2 + 1);
  }
  return total;
}

/** `includes`, then `indexOf` */
export function twice({ emails, email }: Data) {
  return emails.includes(email) ? emails.indexOf(email) : 0;
}

/** `unshift` in `reduce` */
export function unshiftInReduce({ emails }: Data) {
  return emails.reduce<string[]>((all, email) => {
    all.unshift(email);
    return all;
  }, []);
}
