// The Data page: sends files in chunks, and asks the server for everything else.

if (!customElements.get("data-source")) {
  let serial = 0;
  let link = null;
  let awaited = null;
  let source = null;
  let refocus = false;
  for (const move of ["keydown", "pointerdown"]) addEventListener(move, () => refocus = false, true);

  /** Resolves when the server is done. A newer request leaves an older one waiting for ever. */
  const ask = (...request) => new Promise((resolve, reject) => {
    awaited = {resolve, reject};
    if (!link) {
      link = Bokeh.index.query_one(({model}) => model.tags.includes("data_link")).model;
      link.properties.placeholder.change.connect(() => {
        const answer = JSON.parse(link.placeholder);
        if (answer.serial !== serial) return;
        if (answer.error) awaited.reject(new Error(answer.error));
        else awaited.resolve();
      });
    }
    link.value = JSON.stringify([++serial, ...request]);
  });

  const base64 = (blob) => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(new Error("The browser cannot read it. Is it a folder?"));
    reader.readAsDataURL(blob);
  });

  customElements.define("data-source", class extends HTMLElement {
    turn = 0;

    connectedCallback() {
      source = this;
      const input = this.querySelector("input");
      this.onclick = ({target}) => {
        const {sample, choose} = target.dataset;
        if (choose !== undefined) input.click();
        if (sample) this.work(sample, () => ask("sample", sample));
      };
      input.onchange = () => {
        if (input.files.length) this.upload(input.files[0]);
        input.value = "";
      };
      // The whole page takes a drop, since a near miss would make the browser leave it.
      const page = document.querySelector("[data-slot=data]");
      page.ondragover = (event) => {
        event.preventDefault();
        this.classList.add("over");
      };
      page.ondragleave = () => this.classList.remove("over");
      page.ondrop = (event) => {
        event.preventDefault();
        this.classList.remove("over");
        if (event.dataTransfer.files.length) this.upload(event.dataTransfer.files[0]);
      };
    }

    upload(file) {
      const step = Number(this.dataset.chunkBytes);
      this.work(file.name, async (isCurrent) => {
        await ask("begin", file.name, file.size);
        for (let at = 0; at === 0 || at < file.size; at += step) {
          const chunk = await base64(file.slice(at, at + step));
          if (!isCurrent()) return;
          if (at + step < file.size) this.show(`Sending ${file.name}…`, at / file.size);
          else this.show(`Measuring ${file.name}…`, null);
          await ask("chunk", chunk);
        }
      });
    }

    /** Shows progress while `steps` run, and then their error if they had one. */
    async work(name, steps) {
      const turn = ++this.turn;
      const isCurrent = () => turn === this.turn;
      const problem = this.querySelector("[role=alert]");
      this.name = name;
      problem.textContent = "";
      this.show(`Measuring ${name}…`, null);
      try {
        await steps(isCurrent);
        if (isCurrent()) this.show(`Measured ${name}.`);
      } catch (error) {
        if (!isCurrent()) return;
        this.show("");
        problem.textContent = `${name}: ${error.message}.`;
        problem.scrollIntoView({block: "nearest"});
      }
    }

    /** `share` is how much is done, null if that is unknown, and left out when all is done. */
    show(text, share) {
      const bar = this.querySelector("progress");
      const status = this.querySelector("[role=status]");
      if (status.textContent !== text) status.textContent = text;
      this.busy = share !== undefined;
      this.classList.toggle("busy", this.busy);
      bar.hidden = !this.busy;
      if (typeof share === "number") bar.value = share;
      else bar.removeAttribute("value");
    }
  });

  customElements.define("data-part", class extends HTMLElement {
    connectedCallback() {
      this.onclick = ({target}) => {
        if (target.matches("[data-simulate]") && !source.busy) ask("simulate");
      };
      this.onsubmit = (event) => {
        event.preventDefault();
        if (source.busy) return;
        const form = new FormData(event.target);
        refocus = true;
        source.work(source.name, () =>
          ask("reread", form.getAll("role"), form.get("decimal"), form.get("dates")));
      };
      // The card is drawn anew after each reading, which would drop the keyboard's place.
      const button = this.querySelector("[data-reread]");
      const focus = () => {
        if (!refocus || !button?.isConnected) return;
        button.focus({preventScroll: true});
        // Panel hides a new pane until its styles are in, and what is hidden takes no focus.
        if (!button.matches(":focus")) setTimeout(focus, 50);
      };
      queueMicrotask(focus);
    }
  });
}
