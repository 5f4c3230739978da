// The clock that the viewer sees. It runs a little behind the samples, at the screen's own rate.

/** With less than this in hand it slows down, rather than stop with a jolt. */
const LOW_SECONDS = 0.12;
const SLOWEST = 0.25;
/** With more than this in hand it hurries, and past the next it skips. */
const HIGH_SECONDS = 0.7;
const SKIP_SECONDS = 2;
const HURRY = 1.25;

export class Playback {
  time = 0;
  /** The time of the last sample. */
  end = 0;
  /** Units of time a second. */
  pace = 1;

  /** @param {number} seconds since the last call @returns whether it ran out of samples */
  advance(seconds) {
    const inHand = (this.end - this.time) / this.pace;
    if (inHand > SKIP_SECONDS) this.time = this.end - HIGH_SECONDS * this.pace;
    const rate = inHand > HIGH_SECONDS ? HURRY : Math.min(Math.max(inHand / LOW_SECONDS, SLOWEST), 1);
    this.time = Math.min(this.time + seconds * rate * this.pace, this.end);
    return this.time === this.end;
  }
}
