// One pipeline serves callers that can wait and callers that cannot, such as an ESLint rule.

/** Work that may pause for a hook's answer. */
export type Steps<T> = Generator<unknown, T, unknown>;

export function* waitFor<T>(answer: T | Promise<T>): Steps<T> {
  return (yield answer) as T;
}

export async function finish<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next();
  while (!step.done) {
    step = await Promise.resolve(step.value).then(
      (answer) => steps.next(answer),
      (error: unknown) => steps.throw(error),
    );
  }
  return step.value;
}

export function finishSync<T>(steps: Steps<T>): T {
  const step = steps.next();
  if (!step.done) throw new TypeError("`decide` and `textTransforms` need the asynchronous `run`");
  return step.value;
}
