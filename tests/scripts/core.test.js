import assert from "node:assert/strict";
import {test} from "node:test";
import {parseTyped, roundUp} from "../../dashboard/core/numbers.js";
import {number, phrase, plural, readNumber, useLanguage} from "../../dashboard/core/translation.js";
import {decode} from "../../dashboard/core/wire.js";

const COMMA = {".": ",", ",": "."};

function browserSpeaks(tag) {
  Object.defineProperty(globalThis, "navigator", {value: {languages: [tag]}, configurable: true});
}

test("a typed number that has one reading gets it in any convention", () => {
  const readings = [
    ["0,5", 0.5],
    [" .5 ", 0.5],
    ["0,500", 0.5],
    ["2,5000", 2.5],
    ["1,234.5", 1234.5],
    ["1.234,5", 1234.5],
    ["1.234.567", 1234567],
    ["2 500", 2500],
    ["−1,5e-3", -0.0015],
  ];
  for (const mark of [".", ",", null])
    for (const [text, value] of readings) assert.equal(parseTyped(text, mark), value);
  for (const text of ["", "abc", "1,2,3", "0x10", "1e999", "1 2", "5%"]) {
    assert.equal(parseTyped(text, "."), "no number");
  }
});

test("2,500 is read in the viewer's convention, or the message says how to write it", () => {
  useLanguage({code: "en", marks: {".": ".", ",": ","}, messages: {}});
  browserSpeaks("en-GB");
  assert.deepEqual(["2,500", "2.500"].map(readNumber), [2500, 2.5]);
  browserSpeaks("de");
  assert.throws(() => readNumber("2,500"), /Write 2500 or 2\.5000/);
  useLanguage({code: "de", marks: COMMA, messages: {}});
  assert.deepEqual(["2,500", "2.500"].map(readNumber), [2.5, 2500]);
  assert.throws(() => readNumber("x"), /like 2,5/);
});

test("phrases, plurals and numbers follow the language, and fall back to English", () => {
  useLanguage({code: "de", marks: COMMA, messages: {"at {x}": "bei {x}", "a row": ["eine Zeile", "{count} Zeilen"]}});
  assert.equal(phrase("at {x}", {x: "{x} $&"}), "bei {x} $&");
  assert.equal(phrase("new {x}", {x: number(0.25)}), "new 0,25");
  assert.equal(plural("a row", "{count} rows", 1), "eine Zeile");
  assert.equal(plural("a row", "{count} rows", 1200), "1.200 Zeilen");
  assert.equal(plural("a day", "{count} days", 0), "0 days");
});

test("a range's end is rounded up", () => {
  assert.deepEqual([1, 1.01, 260, 810].map(roundUp), [1, 1.2, 300, 1000]);
});

test("an array is a view of the bytes after the JSON", () => {
  const text = new TextEncoder().encode('{"a":{"$array":["uint16",2,2]},"b":null}'.padEnd(44));
  const bytes = Uint8Array.from([44, 0, 0, 0, ...text, 9, 9, 1, 0, 0, 1]);
  assert.deepEqual(decode(bytes.buffer), {a: Uint16Array.of(1, 256), b: null});
});
