// Numbers as people read and type them.

/** Three significant digits: 0.01, 338, 1e10. */
function formatValue(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e4)) {
    return value.toExponential(2).replace(/\.?0*e\+?/, "e");
  }
  return String(size >= 1000 ? Math.round(value) : Number(value.toPrecision(3)));
}

/** A readout keeps its trailing zeros, so that its width stays still. */
function formatReadout(value) {
  const size = Math.abs(value);
  if (size >= 1e5 || (size < 1e-2 && size > 0)) return formatValue(Number(value.toPrecision(2)));
  return value.toFixed(size >= 100 || size === 0 ? 0 : size >= 10 ? 1 : 2).replace("-", "−");
}

/** Text that is no number is returned as it is; the server then names the range it wanted. */
function parseTyped(text) {
  const plain = text.trim().replace("−", "-");
  // 1,000 could be one or a thousand.
  const ambiguous = /^-?[1-9]\d{0,2},\d{3}$/.test(plain);
  const value = Number(plain.replace(",", "."));
  return plain === "" || ambiguous || !Number.isFinite(value) ? text : value;
}

/** The next round number at or above `value`. */
function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].find((step) => step * decade >= value * 0.9999);
}

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
