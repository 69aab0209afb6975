import type { Data, User } from "./data.js";

/** `includes` of numbers */
export function numbers({ ids, numbers }: Data) {
  return ids.filter((id) => numbers.includes(id));
}

/** `includes` of strings */
export function strings({ emails, otherEmails }: Data) {
  return otherEmails.filter((email) => emails.includes(email));
}

/** `map(…).includes` */
export function mapped({ users, otherEmails }: Data) {
  return otherEmails.filter((email) => users.map((user) => user.email).includes(email));
}

/** `find` by a number */
export function find({ ids, users }: Data) {
  return ids.map((id) => users.find((user) => user.id === id));
}

/** `find` by a string */
export function findString({ otherEmails, users }: Data) {
  return otherEmails.map((email) => users.find((user) => user.email === email));
}

/** `find` by a number and a second test */
export function findTwo({ ids, users }: Data) {
  return ids.map((id) => users.find((user) => user.id === id && user.team > 0));
}

/** `filter` by a number */
export function groups({ numbers, users }: Data) {
  return numbers.map((team) => users.filter((user) => user.team === team).length);
}

/** `indexOf` in a comparator */
export function comparator({ emails, otherEmails }: Data) {
  return otherEmails.toSorted((a, b) => emails.indexOf(a) - emails.indexOf(b));
}

/** A "seen" array */
export function seen({ users }: Data) {
  const emails: string[] = [];
  const distinct: User[] = [];
  for (const user of users) {
    if (emails.includes(user.email)) continue;
    emails.push(user.email);
    distinct.push(user);
  }
  return distinct;
}

/** Dropping duplicates with `indexOf` */
export function duplicates({ emails }: Data) {
  return emails.filter((email, i, all) => all.indexOf(email) === i);
}

/** `includes` in a local function */
export function helper({ emails, otherEmails }: Data) {
  const isKnown = (email: string) => emails.includes(email);
  return otherEmails.filter((email) => isKnown(email));
}
