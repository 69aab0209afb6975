import type { Data } from "./data.js";

/** `filter(…)[0]`, with a match half-way */
export function first({ users, email }: Data) {
  return users.filter((user) => user.email === email)[0];
}

/** `filter(…).length > 0`, with many matches */
export function some({ users }: Data) {
  return users.filter((user) => user.id % 2 === 1).length > 0;
}

/** `[...set].includes` */
export function has({ emailSet, email }: Data) {
  return [...emailSet].includes(email);
}

/** `[...map.keys()].length` */
export function size({ rates }: Data) {
  return [...rates.keys()].length;
}

/** `Object.keys(…).includes` in a loop */
export function keys({ table, otherEmails }: Data) {
  return otherEmails.filter((email) => Object.keys(table).includes(email));
}

/** A loop over `[...set]` */
export function loop({ emailSet }: Data) {
  let total = 0;
  for (const email of [...emailSet]) total += email.length;
  return total;
}

/** A loop over `[...array]` */
export function arrayLoop({ emails }: Data) {
  let total = 0;
  for (const email of [...emails]) total += email.length;
  return total;
}

/** A Map's `keys()`, then `get` */
export function entries({ rates }: Data) {
  let total = 0;
  for (const email of rates.keys()) total += email.length * rates.get(email)!;
  return total;
}

/** A `filter` kept in a constant, with a match half-way */
export function kept({ users, email }: Data) {
  const matches = users.filter((user) => user.email === email);
  return matches.length > 0 ? matches[0].id : -1;
}

/** `[...map.keys()].map`, only to `get` */
export function values({ rates }: Data) {
  return [...rates.keys()].map((email) => rates.get(email)! * 2);
}

/** `[...map.keys()][0]` */
export function oldest({ rates }: Data) {
  const email = [...rates.keys()][0];
  return email;
}

/** `indexOf(…) === 0`, where the text has no match */
export function prefix({ csv }: Data) {
  return csv.indexOf("example:") === 0;
}
