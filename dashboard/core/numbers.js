// Numbers as people read and type them. `formatNumber` is the twin of numbers.py.

/** @typedef {"value" | "readout" | "count" | "percent"} Style */

/**
 * Written the English way; `number` in translation.js writes it the reader's way.
 * @param {number | null} value @param {Style} style
 */
export function formatNumber(value, style = "value") {
  if (value === null || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  let text;
  if (style === "percent") text = `${fixed(100 * size, 0)}\u00a0%`;
  else if (style === "count" && size < 1e9) {
    text = fixed(size, size < 10 && size % 1 ? 1 : 0).replace(/\B(?=(\d{3})+$)/g, ",");
  } else if (style === "readout" && (size === 0 || (size >= 1e-2 && size < 1e5))) {
    text = fixed(size, size >= 100 || size === 0 ? 0 : size >= 10 ? 1 : 2);
  } else text = significant(size, style === "readout" ? 2 : 3);
  return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

/** @param {number} size @param {number} decimals */
function fixed(size, decimals) {
  return size < 1e21 ? size.toFixed(decimals) : String(BigInt(size));
}

/** @param {number} size @param {number} digits */
function significant(size, digits) {
  if (size !== 0 && (size < 1e-3 || size >= 1e4)) {
    return size.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  }
  return size >= 1000 ? fixed(size, 0) : String(Number(size.toPrecision(digits)));
}

/**
 * Reads 0.5, 0,5, 1,234.5, 1.234,5, 2 500 and 1e-3. Only the likes of 2,500 can be read two ways.
 * @param {string} text
 * @param {string | null} decimal the viewer's decimal mark, or null if that is in doubt
 * @returns {number | "ambiguous" | "no number"}
 */
export function parseTyped(text, decimal) {
  const plain = text
    .trim()
    .replaceAll("−", "-")
    .replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, "");
  const grouped = /^([-+]?[1-9]\d{0,2}(?:([.,])\d{3})(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/.exec(plain);
  if (grouped) {
    const [, whole, mark, fraction] = grouped;
    const eitherWay = fraction === undefined && whole.split(mark).length === 2;
    if (eitherWay && decimal === null) return "ambiguous";
    if (!eitherWay || mark !== decimal) return Number(`${whole.replaceAll(mark, "")}.${fraction ?? 0}`);
  }
  const written = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(plain);
  const value = Number(plain.replace(",", "."));
  return written && Number.isFinite(value) ? value : "no number";
}

/** The next round number at or above `value`. @param {number} value */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  const steps = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
  return decade * (steps.find((step) => step * decade >= value * 0.9999) ?? 10);
}
