// Naming moments: by the clock where it is known, and otherwise by the time from the start.

const DAY_S = 86400;
const TICK_STEPS_S = [
  1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200,
  ...[1, 2, 4, 7, 14, 28, 56, 112, 364].map((days) => days * DAY_S),
];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

class Clock {
  constructor({ startS, zoneOffsets, stepS }) {
    this.dated = startS !== undefined;
    this.startS = startS ?? 0;
    this.offsets = zoneOffsets ?? [[0, 0]];
    this.stepS = stepS;
  }

  label(tS) {
    if (this.dated) return `${this.#day(tS)} ${this.#timeOfDay(tS)}`;
    const whole = Math.floor(tS);
    const two = (count) => String(count % 60).padStart(2, "0");
    return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60))}:${two(whole)}`;
  }

  /** At most about `count` round moments in the span, each as [time, label]. */
  ticks(fromS, toS, count) {
    const leastS = Math.max(this.stepS, (toS - fromS) / count);
    const stepS = TICK_STEPS_S.find((each) => each >= leastS) ?? TICK_STEPS_S.at(-1);
    return this.offsets.flatMap(([beginsS, offsetS], index) => {
      const endsS = Math.min(toS + 1e-6, this.offsets[index + 1]?.[0] ?? Infinity);
      const shiftS = this.startS + offsetS;
      const ticks = [];
      let tS = Math.ceil((Math.max(fromS, beginsS) + shiftS) / stepS) * stepS - shiftS;
      for (; tS < endsS; tS += stepS) {
        if (!this.dated) ticks.push([tS, this.label(tS)]);
        else ticks.push([tS, (tS + shiftS) % DAY_S ? this.#timeOfDay(tS) : this.#day(tS)]);
      }
      return ticks;
    });
  }

  /** A date whose UTC fields read as the wearer's clock did. */
  #wallClock(tS) {
    const [, offsetS] = this.offsets.findLast(([beginsS]) => beginsS <= tS) ?? this.offsets[0];
    return new Date(1000 * (this.startS + tS + offsetS));
  }

  #day(tS) {
    const date = this.#wallClock(tS);
    return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  }

  #timeOfDay(tS) {
    return this.#wallClock(tS).toISOString().slice(11, 16);
  }
}
