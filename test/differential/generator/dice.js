/** Random choices that follow from one integer, so that the inputs of a run can be made twice. */
export class Dice {
  constructor(seed) {
    this.state = seed;
  }

  /** From 0 up to, but not including, `limit`. */
  below(limit) {
    this.state = (this.state + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    const remixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((remixed ^ (remixed >>> 15)) >>> 0) % limit;
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  pick(options) {
    return options[this.below(options.length)];
  }

  /** Calls `action` once for each of the chances, until one fails. */
  streak(percents, action) {
    for (const percent of percents) {
      if (!this.chance(percent)) return;
      action();
    }
  }
}
