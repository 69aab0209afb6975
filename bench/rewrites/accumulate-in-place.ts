import type { Data, User } from "./data.js";

/** `[...all, x]` in `reduce`, to `map` */
export function map({ users }: Data) {
  return users.reduce<string[]>((all, user) => [...all, user.email], []);
}

/** `[...all, x]` in a loop */
export function push({ users }: Data) {
  let all: string[] = [];
  for (const user of users) all = [...all, user.email];
  return all;
}

/** `[...all, ...xs]`, to `flatMap` */
export function spread({ users }: Data) {
  return users.reduce<string[]>((all, user) => [...all, ...user.tags], []);
}

/** `all.concat(xs)`, to `flatMap` */
export function concat({ users }: Data) {
  return users.reduce<string[]>((all, user) => all.concat(user.tags), []);
}

/** `concat` of an item or a list, to `flatMap` */
export function flatMap({ users }: Data) {
  return users.reduce<string[]>((all, user) => all.concat(user.team ? user.tags : user.email), []);
}

/** `{ ...all, [key]: x }`, to `Object.fromEntries` */
export function entries({ users }: Data) {
  return users.reduce<Record<string, User>>((all, user) => ({ ...all, [user.email]: user }), {});
}

/** `{ ...all, [key]: x }`, to an assignment */
export function assign({ users }: Data) {
  let all: Record<string, User> = {};
  for (const user of users) all = { ...all, [user.email]: user };
  return all;
}

/** `{ ...totals, sum }` of a few fields */
export function totals({ numbers }: Data) {
  return numbers.reduce((all, n) => ({ ...all, sum: all.sum + n }), { sum: 0, unit: "kg" });
}

/** The same, to `Object.assign` */
export function assignTotals({ numbers }: Data) {
  return numbers.reduce((all, n) => ({ ...all, sum: all.sum + n, before: all.sum }), { sum: 0, before: 0, unit: "kg" });
}

/** Groups of four that are copied for each item */
export function groups({ users }: Data) {
  const byTeam: Record<number, User[]> = {};
  for (const user of users) byTeam[user.team] = [...(byTeam[user.team] ?? []), user];
  return byTeam;
}

/** `[x, ...all]` in `reduce`, to `unshift` */
export function unshift({ users }: Data) {
  return users.reduce<string[]>((all, user) => [user.email, ...all], []);
}

/** `new Set([...all, x])` */
export function set({ users }: Data) {
  return users.reduce((all, user) => new Set([...all, user.email]), new Set<string>());
}

/** `new Map(all).set(key, x)` */
export function keyed({ users }: Data) {
  let all = new Map<string, User>();
  for (const user of users) all = new Map(all).set(user.email, user);
  return all;
}

/** `[...new Set([...all, ...xs])]` */
export function distinct({ users }: Data) {
  return users.reduce<string[]>((all, user) => [...new Set([...all, ...user.tags])], []);
}
