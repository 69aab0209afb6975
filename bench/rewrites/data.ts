// The input of every measured function. Each list has `size` items.
export interface User {
  id: number;
  email: string;
  team: number;
  joined: Date;
  tags: string[];
}

export interface Page {
  version: number;
  title: string;
  blocks: string[];
}

export type Data = ReturnType<typeof makeData>;

function makeUser(id: number, size: number): User {
  const team = id % Math.ceil(size / 4);
  return { id, email: `User${id}@example.com`, team, joined: new Date(id * 1e9), tags: [`a${id}`, `b${id}`, `c${id}`] };
}

export function makeData(size: number) {
  const numbers = Array.from({ length: size }, (_, i) => (i * 7919) % size);
  const users = numbers.map((id) => makeUser(id, size));
  const emails = users.map(({ email }) => email);
  // Half of these are found.
  const wanted = numbers.map((id) => makeUser(id + size / 2, size));
  const page = (version: number): Page => ({ version, title: ["A page of", size].join(" "), blocks: [...emails] });
  return {
    numbers,
    users,
    emails,
    csv: emails.join(),
    ids: wanted.map(({ id }) => id),
    otherEmails: wanted.map(({ email }) => email),
    emailSet: new Set(emails),
    rates: new Map(emails.map((email, i) => [email, i])),
    table: Object.fromEntries(emails.map((email, i) => [email, i])),
    /** In the middle of `users`. */
    email: emails[size / 2],
    pages: numbers.map(page),
    page: page(0),
    other: page(1),
    config: { tax: { rate: 1.2 } },
    pattern: "user\\d+@",
    isWanted: false,
  };
}
