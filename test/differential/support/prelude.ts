// What every generated program imports. Effects go to variables, which no array or object of a program can alias.
export interface Row {
  id: number;
  key: string;
  tags: number[];
}

interface Kept {
  value: unknown;
  earlier?: Kept;
}

let trace = "";
let kept: Kept | undefined;

export function emit(value: unknown): number {
  trace += `${JSON.stringify(value)}\n`;
  return 1;
}

/** Holds on to an object until the run is over, to show who shared it and who changed it later. */
export function keep(value: unknown): number {
  kept = { value, earlier: kept };
  return 1;
}

export class Refusal extends Error {}

export function check(condition: boolean, message: string): number {
  if (!condition) throw new Refusal(message);
  return 1;
}

export function invariant(condition: unknown, message: string): void {
  if (!condition) throw new Refusal(message);
}

export function caught(error: unknown): void {
  trace += `${error instanceof Refusal ? "refused" : "accident"}: ${String(error)}\n`;
}

export async function pause(): Promise<void> {
  await undefined;
}

export function blank(): Row {
  return { id: 0, key: "", tags: [] };
}

export class Stock {
  count = 0;
  constructor(public items: number[]) {}

  get total(): number {
    return this.items.reduce((sum, item) => sum + item, this.count);
  }

  get ticket(): number {
    return this.count++;
  }

  position(item: number): number {
    return this.items.indexOf(item);
  }

  add(item: number): this {
    this.items.push(item);
    return this;
  }
}

export class Log {
  constructor(public level: number) {}

  isDebugEnabled(): boolean {
    return this.level > 1;
  }

  debug(message: string): void {
    if (this.isDebugEnabled()) emit(message);
  }
}

/** Hands over what has been recorded, and starts afresh. */
export function drain(): { trace: string; kept?: Kept } {
  const record = { trace, kept };
  [trace, kept] = ["", undefined];
  return record;
}
