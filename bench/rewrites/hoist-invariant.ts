import type { Data } from "./data.js";

/** `Map.get` */
export function mapGet({ numbers, rates, email }: Data) {
  let total = 0;
  for (const n of numbers) total += n * (rates.get(email) ?? 1);
  return total;
}

/** `find` */
export function find({ numbers, users, email }: Data) {
  let total = 0;
  for (const n of numbers) total += n * (users.find((user) => user.email === email)?.id ?? 1);
  return total;
}

/** `Object.keys` */
export function keys({ numbers, table }: Data) {
  let total = 0;
  for (const n of numbers) total += n / Object.keys(table).length;
  return total;
}

/** `process.env.NAME` */
export function environment({ numbers }: Data) {
  let total = 0;
  for (const n of numbers) total += process.env.PATH ? n : 0;
  return total;
}

/** `toLowerCase` of a query */
export function lowerCase({ emails, email }: Data) {
  return emails.filter((each) => each.includes(email.toLowerCase()));
}

/** `JSON.stringify` */
export function stringify({ emails, config }: Data) {
  return emails.map((each) => each + JSON.stringify(config));
}

/** `new RegExp` */
export function regex({ emails, pattern }: Data) {
  return emails.filter((each) => new RegExp(pattern, "i").test(each));
}

/** `new Intl.DateTimeFormat` */
export function dateFormat({ users }: Data) {
  return users.map((user) => new Intl.DateTimeFormat("en-GB").format(user.joined));
}

/** `toLocaleString` with options */
export function numberText({ numbers }: Data) {
  return numbers.map((n) => n.toLocaleString("en-GB", { style: "currency", currency: "GBP" }));
}

/** `toLocaleDateString` with options */
export function dateText({ users }: Data) {
  return users.map((user) => user.joined.toLocaleDateString("en-GB", { month: "long", day: "numeric" }));
}

/** `localeCompare` with options */
export function collate({ emails }: Data) {
  return emails.toSorted((a, b) => a.localeCompare(b, "en", { numeric: true }));
}

/** A property chain */
export function chain({ numbers, config }: Data) {
  let total = 0;
  for (const n of numbers) total += n * config.tax.rate;
  return total;
}
