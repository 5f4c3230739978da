// Binds the sliders, menus and tick boxes of controls.html to the state.

import {isAhead, set, showState, state, watch} from "../../core/state.js";
import {number, phrase, readNumber} from "../../core/translation.js";
import {all, byId, listen} from "../dom.js";
import {notifyRefusal} from "../notices.js";

/** A finger that has moved this far along a slider is dragging it, and not scrolling the page. */
const DRAG_PIXELS = 8;

/** A finger on a slider, while it is not yet known what it means. @type {{range: HTMLInputElement, x: number, y: number, moved: boolean} | null} */
let touch = null;
/** @type {HTMLInputElement | null} */
let editing = null;

/** The scale between a slider's position and its value. @param {HTMLElement} slider */
function scaleOf({dataset}) {
  const [log, unit] = ["log" in dataset, state.controls.sigma ** Number(dataset.sigmaPower)];
  return {
    unit,
    position: (/** @type {number} */ value) => (log ? Math.log10(Math.max(value / unit, 1e-300)) : value / unit),
    value: (/** @type {number} */ position) =>
      Number(((log ? 10 ** position : position) * unit).toPrecision(log ? 3 : 4)),
  };
}

/** @param {HTMLElement} slider @param {string} text */
function showValue(slider, text) {
  const [typed, range] = all("input", slider);
  if (typed !== editing) typed.value = text;
  range.setAttribute("aria-valuetext", text);
}

/** @param {HTMLInputElement} range */
function moveSlider(range) {
  const slider = /** @type {HTMLElement} */ (range.parentElement);
  const value = scaleOf(slider).value(range.valueAsNumber);
  editing = null;
  showValue(slider, number(value));
  set(range.id, value);
}

/** @param {string} name @param {string} text */
function setTyped(name, text) {
  editing = null;
  try {
    set(name, readNumber(text));
  } catch (error) {
    notifyRefusal(/** @type {Error} */ (error));
    showState();
  }
}

/** @param {HTMLElement} slider @param {import("../../core/state.js").State} state */
function showSlider(slider, {controls, embed}) {
  const {slider: name = "", low, high, step} = slider.dataset;
  const {unit, position} = scaleOf(slider);
  const range = byId(name);
  if (!range.step)
    Object.assign(range, {
      min: position(Number(low) * unit),
      max: position(Number(high) * unit),
      step,
    });
  if (isAhead(name) || touch?.range === range) return;
  range.value = position(controls[name]);
  const offDial = name === "formality" && !controls.on_dial;
  showValue(slider, offDial ? phrase("off") : number(controls[name]));
  slider.toggleAttribute("data-idle", offDial || (name.startsWith("lam") && controls.sizes === "unit"));
  slider.toggleAttribute(
    "hidden",
    embed ? !embed.includes(name) : name === "degrees" && controls.arrival !== "student-t",
  );
}

/** @param {HTMLSelectElement} field @param {unknown} value */
function showChoice(field, value) {
  const text = String(value);
  if (field.options && ![...field.options].some((option) => option.value === text)) {
    field.add(new Option(`${number(Number(value))} / s`, text));
  }
  if (field !== /** @type {unknown} */ (editing)) field.value = text;
}

watch((state) => {
  const {controls} = state;
  for (const slider of all("[data-slider]")) showSlider(slider, state);
  for (const field of all("[data-choice]"))
    if (!isAhead(field.dataset.choice)) showChoice(field, controls[field.dataset.choice]);
  if (!isAhead("overlays"))
    for (const box of all("#overlays input")) box.checked = controls.overlays.includes(box.value);
  if (!isAhead("quotes")) byId("quotes").checked = state.quotes;
  for (const note of all("[data-preset-note]"))
    note.toggleAttribute("hidden", note.dataset.presetNote !== controls.preset);
  for (const element of all("#controls[inert], #stage [inert]")) element.inert = false;
});

const RANGES = "[data-slider] [type=range]";
const TYPED = "#controls [type=text]";
listen("input", RANGES, (range) => {
  if (touch?.range === range) /** @type {any} */ (touch).moved = true;
  else moveSlider(range);
});
listen("input", TYPED, (box) => {
  editing = box;
});
listen("focusin", TYPED, (box) => box.select());
listen("focusout", TYPED, () => {
  editing = null;
});
listen("change", "[data-slider] [type=text]", (box) => setTyped(box.parentElement.dataset.slider, box.value));
listen("change", "[data-choice]", ({dataset: {choice}, value, options}) => {
  if (!options) setTyped(choice, value);
  else set(choice, typeof state.controls[choice] === "number" ? Number(value) : value);
});
listen("change", "#overlays", (group) =>
  set(
    "overlays",
    all(":checked", group).map((box) => box.value),
  ),
);
listen("change", "#quotes", (box) => set("quotes", box.checked));

// A browser moves a slider's thumb as soon as a finger lands, even if that finger goes on to scroll.
listen("pointerdown", RANGES, (range, {pointerType, x, y}) => {
  touch = pointerType === "touch" ? {range, x, y, moved: false} : null;
});
listen("pointermove", RANGES, (_, {x, y}) => {
  if (touch && Math.abs(x - touch.x) > Math.max(DRAG_PIXELS, Math.abs(y - touch.y))) endTouch(true);
});
listen("pointerup", RANGES, (_, {y}) => endTouch(Math.abs(y - Number(touch?.y)) <= DRAG_PIXELS));
listen("pointercancel", RANGES, () => endTouch(false));

/** @param {boolean} meant */
function endTouch(meant) {
  const ended = touch;
  touch = null;
  if (ended?.moved && meant) moveSlider(ended.range);
  else if (ended) showState();
}
