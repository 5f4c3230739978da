// Draws the run's history into the three linked Bokeh plots.

const SECONDS_IN_VIEW = 20;
/** Gaussian arrivals leave the outermost σ of the lattice empty, so it is hidden until it fills. */
const QUIET_EDGE = 0.1;
const OVERLAYS = ["informal", "order-book", "instant"];
const SIDES = ["asks", "bids"];

function highestOf(rows) {
  let highest = 0;
  for (const row of rows) for (const value of row) highest = Math.max(highest, value);
  return highest;
}

class LivePlots {
  constructor(bokehDocument) {
    this.document = bokehDocument;
    this.look = ["light", "normal"];
    /** Asks for a redraw, after a zoom or a tap. */
    this.changed = () => {};
    const changed = () => this.changed();
    const named = [...bokehDocument.all_models].filter((model) => model.name);
    this.models = Object.fromEntries(named.map((model) => [model.name, model]));
    this.ranges = Object.fromEntries(
      ["time", "price", "orders", "density"].map((name) => [name, new FollowingRange(this.models[name], changed)]),
    );
    this.painter = new DepthPainter();
    this.history = this.past = this.pinned = null;
    this.overlays = {};
    this.drawn = {};

    const {Tap} = Bokeh.require("core/bokeh_events");
    for (const name of ["totals", "depth"]) {
      this.models[name].on_event(Tap, ({x}) => {
        if (Number.isFinite(x)) this.lookBack(x);
        changed();
      });
    }
    // On a touch screen a drag must scroll the page; the zoom tools are still in the toolbar.
    if (matchMedia("(pointer: coarse)").matches) {
      for (const name of ["profiles", "totals", "depth"]) {
        for (const tool of this.models[name].toolbar.tools) tool.active = false;
      }
    }
  }

  /** Call it after the page's own theme has changed: the depth picture takes its colours. */
  restyle(dark, presenting) {
    const look = [dark ? "dark" : "light", presenting ? "large" : "normal"];
    for (const name of look.filter((name) => !this.look.includes(name))) {
      this.document.apply_json_patch(LOOKS[name]);
      this.painter.readColours();
    }
    this.look = look;
  }

  get zoomed() {
    return Object.values(this.ranges).some((range) => range.zoomed);
  }

  unzoom() {
    for (const range of Object.values(this.ranges)) range.unzoom();
  }

  restart(lattice) {
    const before = this.history?.lattice;
    this.history = new RunHistory(lattice);
    this.past = null;
    this.refit = true;
    this.showPrices(QUIET_EDGE);
    this.ranges.time.unzoom();
    // A zoom made on another price scale would show nothing.
    if (before && Math.abs(before.low - lattice.low) > lattice.width) this.unzoom();
  }

  /** The lattice, less this share of it at each end. */
  showPrices(edge) {
    const {low, bins, width} = this.history.lattice;
    this.ranges.price.follow(low + edge * bins * width, low + (1 - edge) * bins * width);
  }

  /** Show the profiles of a past time; null, or a time yet to come, returns to the present. */
  lookBack(time) {
    const {history} = this;
    const isPast = time !== null && history?.latest && time < history.latest.time;
    this.past = isPast ? history.moments[history.indexAt(time)] : null;
  }

  togglePin() {
    const moment = this.past ?? this.history?.latest;
    this.pinned = this.pinned || !moment ? null : {prices: this.history.prices, rows: moment.equation, totals: moment.totals.slice(2)};
  }

  setOverlays(curves) {
    const solved = Object.entries(curves).filter(([, curve]) => curve.books);
    this.overlays = Object.fromEntries(
      solved.map(([name, {lattice, books}]) => [name, {prices: centres(lattice), rows: unpack(books, lattice.bins)}]),
    );
  }

  draw(speed) {
    if (!this.history?.latest) return;
    this.ranges.time.page(this.history.latest.time, roundUp(SECONDS_IN_VIEW * speed));
    const {start, end} = this.models.time;
    const inView = this.history.between(start, end);
    this.drawProfiles(this.past ?? this.history.latest);
    this.drawTotals(inView);
    this.drawDepth(inView);
    this.drawMarks();
    this.refit = false;
  }

  /** Replace a source's data, unless what it is made from is as it was. */
  fill(name, madeFrom, makeData) {
    if (name in this.drawn && this.drawn[name] === madeFrom) return;
    this.drawn[name] = madeFrom;
    this.models[name].data = makeData();
  }

  label(name, x, y, text) {
    this.fill(name, `${x} ${y} ${text}`, () => ({x, y, text}));
  }

  drawProfiles(moment) {
    const {prices, lattice} = this.history;
    const lines = {
      equation: {prices, rows: moment.equation},
      stationary: {prices, rows: moment.stationary},
      pinned: this.pinned,
      ...Object.fromEntries(OVERLAYS.map((name) => [name, this.overlays[name]])),
    };
    for (const [name, line] of Object.entries(lines)) {
      const rows = line?.rows ?? null;
      this.fill(`profiles_${name}`, rows, () => ({price: rows ? line.prices : [], asks: rows?.[0] ?? [], bids: rows?.[1] ?? []}));
    }
    const steps = (row) => Float32Array.from({length: 2 * row.length}, (_, k) => row[k >> 1]);
    this.fill("profiles_simulated", moment, () => ({
      price: Float64Array.from({length: 2 * lattice.bins}, (_, k) => lattice.low + ((k + 1) >> 1) * lattice.width),
      asks: steps(moment.simulated[0]),
      bids: steps(moment.simulated[1]),
    }));

    // The noisy simulation may poke a little above the axis rather than keep moving it.
    const theory = highestOf(Object.values(lines).flatMap((line) => line?.rows ?? []));
    this.ranges.density.fit(Math.max(1.05 * theory, 0.8 * highestOf(moment.simulated)), this.refit);
    const edge = Math.floor(QUIET_EDGE * lattice.bins);
    const atEdges = moment.equation.flatMap((row) => [row.subarray(0, edge), row.subarray(row.length - edge)]);
    if (highestOf(atEdges) > 0.01 * highestOf(moment.equation)) this.showPrices(0);
    const {start, end} = this.models.price;
    const height = 0.02 * this.models.density.start + 0.98 * this.models.density.end;
    this.label("profiles_bids_label", [start + 0.03 * (end - start)], [height], ["bids (buyers)"]);
    this.label("profiles_asks_label", [end - 0.03 * (end - start)], [height], ["asks (sellers)"]);
  }

  drawTotals(inView) {
    const column = (k) => Float64Array.from(inView, (moment) => moment.totals[k]);
    const data = {asks: column(0), bids: column(1), equation_asks: column(2), equation_bids: column(3)};
    this.models.totals_history.data = {time: Float64Array.from(inView, (moment) => moment.time), ...data};
    this.fill("totals_pinned", this.pinned, () => ({orders: this.pinned?.totals ?? []}));

    const {latest, stationary, lattice} = this.history;
    const settled = (stationary ?? []).map((row) => lattice.width * row.reduce((sum, density) => sum + density));
    this.ranges.orders.fit(highestOf([...Object.values(data), settled, this.pinned?.totals ?? []]), this.refit);
    // Equal totals would print the two names on top of each other.
    const [asks, bids] = latest.totals.slice(2);
    this.totalsView ??= Bokeh.index.find_one(this.models.totals);
    const line = (this.look[1] === "large" ? 21 : 17) / (this.totalsView?.frame.bbox.height || 150);
    const apart = Math.max(Math.abs(asks - bids), line * (this.models.orders.end - this.models.orders.start));
    const lift = (asks >= bids * 0.999 ? apart : -apart) / 2;
    const middle = Math.max((asks + bids) / 2, 0.4 * apart + Math.abs(lift) * (apart > Math.abs(asks - bids)));
    this.label("totals_asks_label", [latest.time], [middle + lift], ["asks"]);
    this.label("totals_bids_label", [latest.time], [middle - lift], ["bids"]);
  }

  drawDepth(inView) {
    const {time, price} = this.models;
    this.models.depth_picture.data = this.painter.picture(this.history, time.start, time.end, this.ranges.density.wanted[1]);
    const trades = inView.flatMap((moment) => moment.trades);
    this.models.depth_trades.data = {time: trades.map((trade) => trade[0]), price: trades.map((trade) => trade[1])};
    this.label("depth_asks_label", [time.start], [price.end], ["asks"]);
    this.label("depth_bids_label", [time.start], [price.start], ["bids"]);
  }

  drawMarks() {
    const {marks} = this.history;
    const {time, orders} = this.models;
    const times = marks.map((mark) => mark.time);
    this.fill("marks", times.join(), () => ({time: times}));
    // A name needs room before the next mark; the newest always has it.
    const named = marks.filter((mark, k) => (times[k + 1] ?? Infinity) - mark.time > 0.016 * mark.text.length * (time.end - time.start));
    this.label("totals_mark_labels", named.map((mark) => mark.time), named.map(() => orders.end), named.map((mark) => mark.text));
    for (const name of ["totals_moment", "depth_moment"]) {
      this.models[name].setv({visible: this.past !== null, location: this.past?.time ?? 0});
    }
  }
}
