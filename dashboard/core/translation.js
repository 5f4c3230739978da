// The reader's language, as translation.py sends it.

import {formatNumber, parseTyped} from "./numbers.js";

/**
 * @typedef {object} Language
 * @property {string} code
 * @property {Record<string, string>} marks what stands for the English point and comma
 * @property {Record<string, string | string[]>} messages
 */

/** @type {Language} */
export let language = {code: "en", marks: {".": ".", ",": ","}, messages: {}};

/** @param {Language} chosen */
export function useLanguage(chosen) {
  language = chosen;
}

/**
 * `template` is a literal, so that Babel can extract it. Pass numbers through `number` first.
 * @param {string} template @param {Record<string, string | number>} values
 */
export function phrase(template, values = {}) {
  return filled(String(language.messages[template] || template), values);
}

/**
 * @param {string} one @param {string} many @param {number} count
 * @param {Record<string, string | number>} values
 */
export function plural(one, many, count, values = {}) {
  const form = count === 1 ? 0 : 1;
  const template = language.messages[one]?.[form] || [one, many][form];
  return filled(template, {count: number(count, "count"), ...values});
}

/** @param {number | null} value @param {import("./numbers.js").Style} style */
export function number(value, style = "value") {
  return withLocalMarks(formatNumber(value, style));
}

/** @param {string} english a number with a decimal point */
export function withLocalMarks(english) {
  return english.replace(/[.,]/g, (mark) => language.marks[mark]);
}

/**
 * Throws an Error that says how to write it, if `text` is not plainly one number.
 * @param {string} text
 */
export function readNumber(text) {
  const decimal = language.marks["."];
  const ownDecimal = (0.5).toLocaleString(navigator.languages).includes(",") ? "," : ".";
  const value = parseTyped(text, decimal === ownDecimal ? decimal : null);
  if (value === "ambiguous") {
    const [whole, part] = [text.replace(/[.,]/, ""), `${text.trim().replace(/[.,]/, decimal)}0`];
    throw new Error(phrase("“{text}” can be read in two ways. Write {whole} or {part}", {text, whole, part}));
  }
  if (value === "no number") {
    throw new Error(
      phrase("“{text}” is not a number. Write it like {example} or 1e-3", {
        text,
        example: number(2.5),
      }),
    );
  }
  return value;
}

/** @param {string} template @param {Record<string, string | number>} values */
function filled(template, values) {
  return template.replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}
