// <paper-plot>: shows the Bokeh figure that it holds as JSON, and keeps it in the page's look.
// Also passes on "Open in Live". LOOK names the colours and the size of type that figures are drawn in.

if (customElements.get("paper-plot")) return;

const shown = new Set();
/** One plot at a time, so that the page answers between them. */
let queue = Promise.resolve();

class PaperPlot extends HTMLElement {
  connectedCallback() {
    this.nearby = new IntersectionObserver(
      (entries) => entries.some((entry) => entry.isIntersecting) && this.show(),
      {rootMargin: "400px", scrollMargin: "400px"},
    );
    this.nearby.observe(this);
    this.onclick = (event) => event.target.matches("button") && this.save();
  }

  disconnectedCallback() {
    this.nearby.disconnect();
    shown.delete(this);
    const held = this.view?.model.document;
    this.view?.remove();
    if (Bokeh.documents.includes(held)) Bokeh.documents.splice(Bokeh.documents.indexOf(held), 1);
    this.view = this.showing = undefined;
  }

  show() {
    this.nearby.disconnect();
    return (this.showing ??= queue = queue.then(() => this.embed()).catch(reportError));
  }

  async embed() {
    await new Promise((resolve) => setTimeout(resolve));
    if (!this.isConnected) return;
    const item = JSON.parse(this.querySelector("script").textContent);
    [this.view] = (await Bokeh.embed.embed_item(item, this.querySelector(".canvas"))).roots;
    if (!this.isConnected) return this.disconnectedCallback();
    this.styled = styledProperties(this.view.model);
    this.restyle();
    shown.add(this);
    this.dataset.shown = "";
  }

  restyle() {
    const style = getComputedStyle(document.documentElement);
    for (const {model, name, role, boxed} of this.styled) {
      const value = role ? style.getPropertyValue(`--${role}`).trim() : typeSize();
      model[name] = boxed ? {value} : value;
    }
  }

  async save() {
    await this.show();
    await this.view.ready;
    const url = URL.createObjectURL(await this.view.export("png").to_blob());
    Object.assign(document.createElement("a"), {href: url, download: `${this.dataset.name}.png`}).click();
    setTimeout(() => URL.revokeObjectURL(url), 60000);
  }
}

function typeSize() {
  return document.documentElement.hasAttribute("data-presenting") ? LOOK.presentingType : LOOK.type;
}

function styledProperties(figure) {
  const found = [];
  for (const model of figure.references()) {
    for (const property of model) {
      if (property.is_unset || !/(color|font_size)$/.test(property.attr)) continue;
      const held = property.get_value();
      const value = held?.value ?? held;
      const role = LOOK.roles[value];
      if (role || value === LOOK.type) found.push({model, name: property.attr, role, boxed: held !== value});
    }
  }
  return found;
}

const opened = () => Bokeh.documents.map((one) => one.get_model_by_name("paper_opened")).find(Boolean);
let presses = 0;
addEventListener("click", (event) => {
  const figure = event.composedPath()[0].dataset?.figure;
  // Bokeh drops a value equal to the last one, so each press carries its count.
  if (figure) opened().tags = [Number(figure), ++presses];
});

// Bokeh draws a button anew when its label changes, which would drop the keyboard's place.
let keeper = null;
addEventListener("pointerdown", () => keeper?.disconnect());
addEventListener("keydown", (event) => {
  keeper?.disconnect();
  const root = event.composedPath()[0].getRootNode();
  if (event.key === "Tab" || !root.host?.matches(".primary")) return;
  keeper = new MutationObserver(() => root.querySelector("button")?.focus({preventScroll: true}));
  keeper.observe(root, {childList: true, subtree: true});
});

const restyleAll = () => shown.forEach((plot) => plot.restyle());
new MutationObserver(restyleAll).observe(document.documentElement, {attributeFilter: ["data-theme", "data-presenting"]});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", restyleAll);
customElements.define("paper-plot", PaperPlot);
