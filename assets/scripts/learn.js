// The Learn page's column: asks the server for a place, and keeps the focus when it is redrawn.

customElements.get("lesson-view") ?? customElements.define("lesson-view", class extends HTMLElement {
  static serial = 0;

  constructor() {
    super();
    this.addEventListener("click", ({target, detail}) => {
      const button = target.closest("[data-go]");
      // The second half of a double click would land on the next view's button.
      if (button && detail < 2) this.go(button.dataset.go);
    });
    this.addEventListener("submit", (event) => {
      event.preventDefault();
      const {step, noGuess} = event.target.dataset;
      this.go(`${step}:${event.target.elements.guess.value || noGuess}`);
    });
  }

  connectedCallback() {
    if (this.dataset.turn === "0") return;
    queueMicrotask(() => {
      this.querySelector("[data-focus]").focus({preventScroll: true});
      this.scrollIntoView();
    });
  }

  go(place) {
    const request = Bokeh.index.query_one(({model}) => model.tags.includes("lesson_request")).model;
    // Bokeh drops a value equal to the last one, hence the serial number.
    request.value = `${++this.constructor.serial} ${place}`;
  }
});
