import { debuglog } from "node:util";
import type { Data } from "./data.js";

const debug = debuglog("bench");

/** `JSON.stringify` in a message */
export function stringify({ page }: Data) {
  debug(`saving ${JSON.stringify(page)}`);
  return page.version;
}

/** A template in a loop */
export function template({ users }: Data) {
  let total = 0;
  for (const user of users) {
    debug(`adding ${user.email} of team ${user.team} to ${total}`);
    total += user.id;
  }
  return total;
}
