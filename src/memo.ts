interface Store<Key, Value> {
  has(key: Key): boolean;
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** Remembers a function's answers, by its argument. */
export function memoised<Key, Value>(
  compute: (key: Key) => Value,
  answers: Store<Key, Value> = new Map(),
): (key: Key) => Value {
  return (key) => {
    const known = answers.get(key);
    if (known !== undefined || answers.has(key)) return known as Value;
    const answer = compute(key);
    answers.set(key, answer);
    return answer;
  };
}

/** As `memoised`, for a function of a node or a file: an answer is forgotten with its argument. */
export function weaklyMemoised<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  return memoised(compute, new WeakMap<Key, Value>());
}
