// The live stage: takes frames, draws at the screen's pace, and runs the transport buttons.

const FRAMES_AN_ACKNOWLEDGEMENT = 4;
const KEYS_OF_THEIR_OWN = "button, a, select, summary, textarea, dialog *, input:not([type=range])";
/** Zoom and pan from the keyboard: [scale, right, up]. */
const NUDGES = {
  ...{"+": [0.8, 0, 0], "=": [0.8, 0, 0], "-": [1.25, 0, 0]},
  ...{ArrowLeft: [1, -0.1, 0], ArrowRight: [1, 0.1, 0], ArrowUp: [1, 0, 0.1], ArrowDown: [1, 0, -0.1]},
};

class Stage {
  constructor(link, plots) {
    this.link = link;
    this.plots = plots;
    plots.changed = () => this.drawSoon();
    this.state = null;
    this.received = this.acknowledged = 0;
    link.on("state", (state) => this.takeState(state));
    link.on("frame", (frame) => this.takeFrame(frame));
    link.on("overlays", ({curves}) => {
      this.plots.setOverlays(curves);
      showOverlayNotes(curves, this.state?.controls.sizes);
      this.drawSoon();
    });
    link.watchForSilence(() => this.inSight && this.state.playing && !this.busy);
    document.addEventListener("visibilitychange", () => this.drawSoon());
    this.bindButtons();
  }

  get inSight() {
    return ["live", "learn"].includes(this.state?.page);
  }

  bindButtons() {
    const {link, plots} = this;
    const actions = {
      play: () => link.ask("play", !this.state.playing),
      step: () => link.ask("step"),
      reset: () => link.ask("reset"),
      pin: () => plots.togglePin(),
      unzoom: () => plots.unzoom(),
      now: () => plots.lookBack(null),
    };
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", () => {
        action();
        this.drawSoon();
      });
    }
    byId("past").addEventListener("input", ({target}) => {
      const [first, last] = this.pastSpan();
      plots.lookBack(target.valueAsNumber === 1 ? null : first + target.valueAsNumber * (last - first));
      this.drawSoon();
    });
    for (const element of all(".plot")) {
      const {x_range, y_range} = plots.models[element.parentElement.id];
      element.addEventListener("keydown", (event) => {
        if (!(event.key in NUDGES) || event.ctrlKey || event.metaKey || event.altKey) return;
        event.preventDefault();
        const [scale, right, up] = NUDGES[event.key];
        plots.ranges[x_range.name].nudge(scale, right);
        if (up || scale !== 1) plots.ranges[y_range.name].nudge(scale, up);
      });
    }
    addEventListener("keydown", (event) => {
      if (event.key !== " " || !this.inSight || event.composedPath()[0].matches(KEYS_OF_THEIR_OWN)) return;
      event.preventDefault();
      if (!event.repeat) actions.play();
    });
  }

  pastSpan() {
    const moments = this.plots.history?.moments ?? [{time: 0}];
    return [moments[0].time, moments.at(-1).time];
  }

  takeState(state) {
    this.state = state;
    setText(byId("play"), state.playing ? "Pause" : "Play");
    this.drawSoon();
  }

  takeFrame(frame) {
    this.received = frame.n;
    this.busy = "busy" in frame;
    this.drawSoon();
    if (this.busy) {
      this.readouts = null;
      return setText(byId("status"), frame.busy);
    }
    if (frame.restart) this.plots.restart(frame.restart);
    const {history} = this.plots;
    history.add(frame);
    if (frame.mark) history.mark(frame.mark.time, frame.mark.control, markText(frame.mark.control, this.state.controls));
    if (frame.readouts) this.readouts = frame;
  }

  drawSoon() {
    this.drawing ??= requestAnimationFrame(() => {
      this.drawing = null;
      if (!document.hidden && this.state) this.draw();
    });
  }

  draw() {
    const {plots} = this;
    // The server sends only a few frames beyond the last one acknowledged.
    if (this.received - this.acknowledged >= FRAMES_AN_ACKNOWLEDGEMENT) {
      this.acknowledged = this.received;
      this.link.ask("seen", this.received);
    }
    if (!this.inSight || !plots.history) return;
    plots.draw(this.state.controls.speed);
    if (this.readouts) showReadouts(this.readouts);
    this.readouts = null;

    const clock = (time) => time.toFixed(this.state.controls.speed < 20 ? 1 : 0);
    setText(byId("time"), clock(plots.history.latest.time));
    setText(byId("profiles-when"), plots.past ? `at t = ${clock(plots.past.time)}` : "");
    byId("now").disabled = !plots.past;
    if (!plots.past) byId("past").value = 1;
    byId("unzoom").hidden = !plots.zoomed;
    byId("pinned-key").hidden = !plots.pinned;
    setText(byId("pin"), plots.pinned ? "Unpin" : "Pin curves");
  }
}
