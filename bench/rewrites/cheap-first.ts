import type { Data } from "./data.js";

/** A number before `JSON.stringify` */
export function stringify({ page, other }: Data) {
  return JSON.stringify(page.blocks) === JSON.stringify(other.blocks) && page.version === other.version;
}

/** A flag before a scan */
export function scan({ users, email, isWanted }: Data) {
  return users.some((user) => user.email === email) && isWanted;
}

/** A number before a regex */
export function regex({ users }: Data) {
  return users.filter((user) => /\d@example/.test(user.email) && user.team === 0);
}

/** A number before a string's `includes` */
export function substring({ users }: Data) {
  return users.filter((user) => user.email.includes("@example") && user.team === 0);
}

/** Numbers before strings, in an equality check */
export function equality({ pages, page }: Data) {
  return pages.filter((other) => other.title === page.title && other.version === page.version);
}
