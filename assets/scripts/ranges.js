// Axis ranges that follow the stream until the viewer zooms, and that move seldom.

class FollowingRange {
  constructor(model, onZoom) {
    this.model = model;
    this.zoomed = false;
    this.wanted = [model.start, model.end];
    this.smallSince = null;
    model.change.connect(() => {
      this.zoomed = model.start !== this.wanted[0] || model.end !== this.wanted[1];
      if (!this.setting) onZoom();
    });
  }

  follow(start, end) {
    if (start === this.wanted[0] && end === this.wanted[1]) return;
    this.wanted = [start, end];
    this.model.setv({reset_start: start, reset_end: end}, {silent: true});
    if (!this.zoomed) this.unzoom();
  }

  unzoom() {
    this.setting = true;
    this.model.setv({start: this.wanted[0], end: this.wanted[1]});
    this.setting = this.zoomed = false;
  }

  /** Scale the view about its middle, and shift it by a share of its length. */
  nudge(scale, shift) {
    const {start, end} = this.model;
    const [middle, half] = [(start + end) / 2 + shift * (end - start), (scale * (end - start)) / 2];
    this.model.setv({start: middle - half, end: middle + half});
  }

  /** From 0 to a round top: up at once, down only after the data has stayed small. */
  fit(highest, atOnce = false) {
    const top = this.wanted[1];
    const needed = highest > 0 ? highest : 1;
    if (needed > 0.6 * top) this.smallSince = null;
    else this.smallSince ??= performance.now();
    const stayedSmall = this.smallSince !== null && performance.now() - this.smallSince > 1000;
    if (atOnce || stayedSmall || needed > 0.95 * top) {
      this.smallSince = null;
      this.follow(0, roundUp(1.2 * needed));
    }
  }

  /** Turn the page by a quarter when `time` nears the edge, leaving room for the line labels. */
  page(time, span) {
    const quarter = span / 4;
    const start = Math.max(0, Math.ceil((time - 0.88 * span) / quarter) * quarter);
    this.follow(start, start + span);
  }
}
