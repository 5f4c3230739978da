// Written at the top of the page, so that it runs even if the network fails right after.
// It loads Bokeh and the modules, trying again until each has come, and then starts main.js.

(async () => {
  const {nonce, dataset} = /** @type {HTMLScriptElement} */ (document.currentScript);
  const rest = (/** @type {number} */ milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  let [downloads, watchdog, stallMilliseconds] = [new AbortController(), 0, 4000];

  /** Downloads are given up when none of them moves: a slow link is not a dead one. */
  function moved() {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => {
      downloads.abort();
      [downloads, stallMilliseconds] = [new AbortController(), Math.min(stallMilliseconds + 1000, 15_000)];
    }, stallMilliseconds);
  }

  /** @param {string} address @returns {Promise<string>} */
  async function download(address) {
    for (; ; await rest(500 + 1000 * Math.random())) {
      try {
        moved();
        const {ok, body} = await fetch(address, {signal: downloads.signal});
        if (!ok || !body) continue;
        const reader = body.pipeThrough(new TextDecoderStream()).getReader();
        let text = "";
        for (let part = await reader.read(); !part.done; part = await reader.read()) {
          text += part.value;
          moved();
        }
        return text;
      } catch {}
    }
  }

  async function start() {
    // A script tag that hangs cannot be given up, so Bokeh is fetched and then written in.
    const bokeh = download(dataset.bokeh ?? "");
    const parsed = new Promise((resolve) => document.addEventListener("readystatechange", resolve));
    await Promise.race([parsed, bokeh.then(() => rest(stallMilliseconds))]);
    if (!document.getElementById("end-of-page")) return null;
    const opening = JSON.parse(document.getElementById("opening")?.textContent ?? "");
    /** A failed import cannot be tried again, so a folder's modules go into the cache first. */
    const fetchFolder = (/** @type {string} */ folder) => {
      const within = (/** @type {string} */ name) => name.slice(0, name.lastIndexOf("/")) === folder;
      const modules = /** @type {string[]} */ (opening.modules).filter(within);
      return Promise.all(modules.map((name) => download(`${opening.route}${name}?v=${opening.release}`)));
    };
    const {page} = opening.state;
    const folders = ["core", "ui", "ui/shell", `pages/${page}`, ...(opening.staged.includes(page) ? ["ui/stage"] : [])];
    const modules = Promise.all(folders.map(fetchFolder));
    document.head.append(Object.assign(document.createElement("script"), {nonce, text: await bokeh}));
    await modules;
    const main = await import(`${opening.route}ui/shell/main.js`).catch(reportError);
    main?.start(opening, fetchFolder);
    return main;
  }

  if (await start()) return;
  await rest(1000);
  await download(`${location.pathname}?_token=1`);
  location.reload();
})();
