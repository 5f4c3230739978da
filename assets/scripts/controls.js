// Binds the sliders, menus and tick boxes to the server's state.

class SliderControl {
  constructor(element, link) {
    const {slider, low, high, step, sigmaPower} = element.dataset;
    this.element = element;
    this.name = slider;
    this.log = "log" in element.dataset;
    this.sigmaPower = Number(sigmaPower);
    this.unit = 1;
    this.range = element.querySelector("[type=range]");
    this.typed = element.querySelector("[type=text]");
    Object.assign(this.range, {min: this.position(Number(low)), max: this.position(Number(high)), step});

    this.range.addEventListener("input", () => {
      const position = this.range.valueAsNumber;
      const value = Number(((this.log ? 10 ** position : position) * this.unit).toPrecision(this.log ? 3 : 4));
      this.editing = false;
      this.showText(formatValue(value));
      link.move(this.name, value);
    });
    this.typed.addEventListener("input", () => (this.editing = true));
    this.typed.addEventListener("focus", () => this.typed.select());
    this.typed.addEventListener("blur", () => (this.editing = false));
    this.typed.addEventListener("change", () => {
      this.editing = false;
      link.move(this.name, parseTyped(this.typed.value));
    });
  }

  position(value) {
    return this.log ? Math.log10(Math.max(value / this.unit, 1e-300)) : value / this.unit;
  }

  showText(text) {
    if (!this.editing) this.typed.value = text;
    this.range.setAttribute("aria-valuetext", text);
  }

  show(values) {
    this.unit = values.sigma ** this.sigmaPower;
    this.range.value = this.position(values[this.name]);
    const offDial = this.name === "formality" && !values.on_dial;
    const idle = this.name.startsWith("lam") && values.sizes === "unit";
    this.showText(offDial ? "off" : formatValue(values[this.name]));
    this.element.toggleAttribute("data-idle", offDial || idle);
    setText(this.element.querySelector("[data-remark]"), idle ? " Sizes are unit until you move it." : "");
    if (this.name === "degrees") this.element.hidden = values.arrival !== "student-t";
  }
}

class ChoiceControl {
  constructor(element, link) {
    this.element = element;
    this.name = element.dataset.choice;
    element.addEventListener("change", () => {
      link.move(this.name, "number" in element.dataset ? parseTyped(element.value) : element.value);
    });
  }

  show(values) {
    const {element} = this;
    const text = String(values[this.name]);
    if (element.options && ![...element.options].some((option) => option.value === text)) {
      element.add(new Option(`${text} / s`, text));
    }
    element.value = text;
  }
}

class OverlayControl {
  constructor(element, link) {
    this.name = "overlays";
    this.boxes = all("input", element);
    element.addEventListener("change", () => {
      link.move(this.name, this.boxes.filter((box) => box.checked).map((box) => box.value));
    });
  }

  show(values) {
    for (const box of this.boxes) box.checked = values.overlays.includes(box.value);
  }
}

function bindControls(link) {
  const controls = [
    ...all("[data-slider]").map((element) => new SliderControl(element, link)),
    ...all("[data-choice]").map((element) => new ChoiceControl(element, link)),
    new OverlayControl(byId("overlays"), link),
  ];
  link.on("state", (state) => {
    for (const control of controls) {
      if (!link.isAhead(control.name, state)) control.show(state.controls);
    }
    setText(byId("preset-note"), state.preset_note);
    for (const element of all("[inert]")) element.inert = false;
  });
}
