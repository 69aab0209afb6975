// Random arguments for a program. They are often empty, and often share objects.
const WORDS = ["a", "a", "b", "ab", "B", "", "1", "[", "__proto__", "constructor"];

const listOf = (type) => (inputs) => inputs.several(() => inputs.make(type));

const MAKERS = {
  num: ({ dice }) => dice.pick([0, 1, 1, 2, 2, 3, 4, 5, -1, -0]),
  str: ({ dice }) => dice.pick(WORDS),
  bool: ({ dice }) => dice.chance(50),
  nums: listOf("num"),
  strs: listOf("str"),
  rows: listOf("row"),
  grid: listOf("nums"),
  row: (inputs) => ({ id: inputs.make("num"), key: inputs.make("str"), tags: inputs.make("nums") }),
  maybe: (inputs) => (inputs.dice.chance(40) ? undefined : inputs.make("row")),
  map: (inputs) => new Map(inputs.several(() => [inputs.make("num"), inputs.make("num")])),
  table: (inputs) => new Map(inputs.several(() => [inputs.make("num"), inputs.make("row")])),
  set: (inputs) => new Set(inputs.make("nums")),
  dict: (inputs) => Object.fromEntries(inputs.several(() => [inputs.dice.pick(["a", "b", "ab"]), inputs.make("num")])),
  stock: (inputs) => new inputs.prelude.Stock(inputs.make("nums")),
  regex: ({ dice }) => new RegExp("a", dice.pick(["", "g", "y"])),
  date: ({ dice }) => new Date(dice.below(2000) * 1e9),
  log: (inputs) => new inputs.prelude.Log(inputs.dice.below(4)),
  poke: (inputs) => () => inputs.disturb(),
};

const DISTURBANCES = {
  nums: (list, turn) => (turn % 2 ? list.shift() : list.push(turn % 6)),
  strs: (list) => list.reverse(),
  rows: (list) => list.reverse(),
  row: (row) => row.id++,
  map: (map, turn) => map.set(1, turn),
  set: (set, turn) => set.delete(turn % 4) || set.add(turn % 4),
  dict: (dict, turn) => (dict[`k${turn % 3}`] = turn),
  log: (log) => (log.level = 3 - log.level),
};

export class Inputs {
  #made = new Map();
  #turn = 0;

  constructor(dice, prelude) {
    Object.assign(this, { dice, prelude });
  }

  several(make) {
    return Array.from({ length: this.dice.pick([0, 1, 2, 3, 3, 4, 4, 5]) }, make);
  }

  make(type) {
    const earlier = this.#made.get(type) ?? [];
    if (earlier.length > 0 && this.dice.chance(25)) return this.dice.pick(earlier);
    const value = MAKERS[type](this);
    if (typeof value === "object") this.#made.set(type, [...earlier, value]);
    return value;
  }

  /** What unseen code or another task may do: change all that it was given. */
  disturb() {
    this.#turn++;
    for (const [type, values] of this.#made) for (const value of values) DISTURBANCES[type]?.(value, this.#turn);
    return this.prelude.emit("disturbed");
  }
}
