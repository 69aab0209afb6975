export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Joins the sets that share a member. Gives each member's joined set, which is one object for all in it. */
export function connect<Member>(sets: Iterable<Iterable<Member>>): Map<Member, ReadonlySet<Member>> {
  const joinedWith = new Map<Member, ReadonlySet<Member>>();
  for (const members of sets) {
    const joined = new Set([...members].flatMap((member) => [...(joinedWith.get(member) ?? [member])]));
    for (const member of joined) joinedWith.set(member, joined);
  }
  return joinedWith;
}

/** How many items pass the test, in a list where all that do come first. */
export function countWhile<T>(sorted: readonly T[], test: (item: T) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(sorted[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function haveSameEntries<Key, Value>(a: ReadonlyMap<Key, Value>, b: ReadonlyMap<Key, Value>): boolean {
  return a.size === b.size && [...a].every(([key, value]) => b.get(key) === value);
}
