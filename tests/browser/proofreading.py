"""Reads a page in Spanish as a proofreader would: for English, decimal points and clipped text."""

import re
from functools import cache

from dashboard.core.files import ASSETS
from tools import translations

# What is seen or spoken, in the plots too. Code, and what is marked as untranslated, is left out.
TEXTS = """() => {
  const texts = [];
  const read = (parent) => {
    for (const node of parent.childNodes) {
      if (node instanceof Text) texts.push(node.data);
      if (!(node instanceof Element) || node.matches("script, style, pre, code")) continue;
      if (node.matches("option[lang], [translate=no], .page[hidden]")) continue;
      for (const name of ["aria-label", "aria-valuetext", "title", "alt", "placeholder"])
        texts.push(node.getAttribute(name));
      if (node.matches("input[type=text]:not([readonly])")) texts.push(node.value);
      read(node.shadowRoot ?? node);
    }
  };
  read(document.body);
  for (const view of Bokeh.index.query((view) => view.repainted && view.is_displayed)) {
    for (const axis of view.axis_views) {
      const ticks = axis.compute_labels(axis.tick_coords.major[axis.dimension]);
      texts.push(axis.model.axis_label, axis.model.title, ...ticks.items.map((one) => one.text));
    }
    texts.push(view.model.title?.text);
    for (const one of view.model.renderers) texts.push(...(one.data_source?.data.text ?? []));
  }
  return texts.filter((text) => typeof text === "string");
}"""

# Text that spills from the box that should hold it, or from the window, and axis titles that are
# longer than their plots. A table may scroll sideways, but the layout may not.
CLIPPED = """() => {
  const clipped = [], range = new Range(), pen = new OffscreenCanvas(1, 1).getContext("2d");
  const LAYOUT = ".page, #stage, #controls, dialog";
  const spills = (inner, element) => {
    let placed = false;
    for (let box = element; box; box = box.parentElement) {
      const {display, overflowX, overflowY, clipPath, position} = getComputedStyle(box);
      if (["inline", "contents"].includes(display) || (placed && overflowX === "visible")) continue;
      placed = position === "absolute";
      const outer = box.getBoundingClientRect();
      const onlySpoken = clipPath !== "none" || outer.width <= 1;
      if (onlySpoken || (/auto|scroll/.test(overflowX) && !box.matches(LAYOUT))) return false;
      if (inner.right > outer.right + 2 || inner.left < outer.left - 2) return true;
      if (/hidden|clip/.test(overflowY) && inner.bottom > outer.bottom + 3) return true;
      if (box.matches("dialog, #values")) return false;
    }
  };
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const {data, parentElement} = texts.currentNode;
    if (!data.trim() || !parentElement.checkVisibility({visibilityProperty: true})) continue;
    if (parentElement.closest("[translate=no]") && parentElement.closest("td, th")) continue;
    range.selectNode(texts.currentNode);
    const box = range.getBoundingClientRect();
    if (box.width && spills(box, parentElement)) clipped.push(data.trim());
  }
  for (const menu of document.querySelectorAll("select")) {
    const {font, paddingLeft, paddingRight} = getComputedStyle(menu);
    const text = menu.selectedOptions[0]?.text;
    const room = menu.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
    pen.font = font;
    if (menu.checkVisibility() && pen.measureText(text ?? "").width > room) clipped.push(text);
  }
  for (const view of Bokeh.index.query((view) => view.repainted && view.el.checkVisibility())) {
    const {left, hcenter, vcenter} = view.frame.bbox, {width, height} = view.bbox;
    const fit = (model, name, text, room) => {
      const font = (part) => model[`${name}_font${part}`];
      pen.font = `${font("_style")} ${font("_size")} ${font("")}`;
      if (pen.measureText(text ?? "").width > room + 2) clipped.push(text);
    };
    for (const {model, dimension} of view.axis_views) {
      const [middle, length] = dimension ? [vcenter, height] : [hcenter, width];
      fit(model, "axis_label_text", model.axis_label, 2 * Math.min(middle, length - middle));
    }
    if (view.model.title) fit(view.model.title, "text", view.model.title.text, width - left);
    const right = ({el}) => el.getBoundingClientRect().right;
    for (const legend of view.model.below.filter((one) => one.type === "Legend"))
      if (right(view.views.get_one(legend)) > right(view) + 2)
        clipped.push(`the legend of ${view.model.name}`);
  }
  if (document.documentElement.scrollWidth > innerWidth) clipped.push("the page");
  return clipped;
}"""

DECIMAL_POINT = re.compile(r"\d\.\d")
ADDRESS_OR_ROOM = re.compile(r"http\S+|\b[A-Z\d]{6}\b")


def words(text):
    return set(re.findall(r"[^\W\d_]{2,}", re.sub(r"{.*?}", " ", text).lower()))


@cache
def spanish_words():
    catalogue = translations.read(translations.FOLDER / "es.po")
    texts = [str(message.string) for message in catalogue if message.id]
    texts += [file.read_text(encoding="utf-8") for file in (ASSETS / "lessons/es").iterdir()]
    return words(" ".join(texts)) | {"svg", "ln"}


def faults(tab, names=""):
    """A word is foreign if it is in no Spanish string, no lesson and none of `names`."""
    known = spanish_words() | words(names)
    texts = {ADDRESS_OR_ROOM.sub("", text) for text in tab.page.evaluate(TEXTS)}
    found = [f"not Spanish: {text.strip()}" for text in texts if words(text) - known]
    found += [f"decimal point: {text.strip()}" for text in texts if DECIMAL_POINT.search(text)]
    return sorted(found + [f"clipped: {text}" for text in tab.page.evaluate(CLIPPED)])
