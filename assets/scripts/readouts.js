// The numbers and words round the plots.

const SHARES = ["fill_rate", "efficiency"];
const COUNTS = ["asks", "bids"];
const BRIEF = new Intl.NumberFormat("en", {notation: "compact", maximumSignificantDigits: 3});

function readoutText(name, value) {
  if (value === null) return "–";
  if (SHARES.includes(name)) return `${Math.round(100 * value)} %`;
  if (name === "crossed_pairs" && value < 0.005) return value === 0 ? "0" : "≈ 0";
  if (!COUNTS.includes(name) || value >= 1e5) return formatReadout(value);
  return value.toFixed(value < 10 && !Number.isInteger(value) ? 1 : 0);
}

function showReadouts(frame) {
  const {simulation, equation} = frame.readouts;
  for (const element of all("[data-readout]")) {
    const name = element.dataset.readout;
    const [value, note] =
      name === "volume"
        ? [[simulation.ask_volume, simulation.bid_volume].map(BRIEF.format).join(" | "), "asks | bids"]
        : [readoutText(name, simulation[name]), name in equation ? `equation ${readoutText(name, equation[name])}` : "simulation"];
    setText(element.querySelector("b"), value);
    setText(element.querySelector("small"), note);
  }
  setText(byId("regime"), frame.regime);
  setText(byId("agreement"), `; ${frame.agreement}`);
  byId("sentence").dataset.verdict = frame.verdict;
  byId("averaged").title = `Averaged over the last ${formatValue(simulation.window)} units of time`;
  const slowed = frame.slowed_to === null ? "" : `Heavy market: clock slowed to about ${Number(frame.slowed_to.toPrecision(1))} / s`;
  setText(byId("status"), slowed);
}

function showOverlayNotes(curves, sizes) {
  const notes = Object.entries(curves).map(([name, curve]) => {
    const label = document.querySelector(`#overlays [value=${name}]`).parentElement.textContent;
    if (curve.problem) return `No ${label} here: ${curve.problem}.`;
    const [asks, bids] = curve.totals.map((total) => readoutText("asks", total));
    const basis = name !== "informal" && sizes !== "unit" ? " (unit sizes)" : "";
    return `${label}: ${asks === bids ? `${asks} a side` : `${asks} asks, ${bids} bids`}${basis}`;
  });
  setText(byId("overlay-note"), notes.join(" · "));
}

/** What to print at a mark on the time axis. */
function markText(control, values) {
  const slider = document.querySelector(`[data-slider="${CSS.escape(control)}"]`);
  if (!slider) return ["preset", "sizes", "arrival"].includes(control) ? control : "new setting";
  const symbol = slider.querySelector(".symbol")?.textContent ?? control.split("_")[0];
  return `${symbol} ${formatValue(values[control])}`;
}
