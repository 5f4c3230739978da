// Written into the head of the page, so that it runs even if the network fails right after.
// It loads Bokeh and the modules, trying again until each has come, and then starts main.js.

(async () => {
  const opening = JSON.parse(document.getElementById("opening")?.textContent ?? "");

  /** @param {() => Promise<unknown>} attempt */
  async function persist(attempt) {
    while (!(await attempt().catch(() => false))) {
      await new Promise((resolve) => setTimeout(resolve, 500 + 1000 * Math.random()));
    }
  }

  /** @param {string} address @param {RequestCache} cache */
  async function download(address, cache = "default") {
    const reply = await fetch(address, {cache, signal: AbortSignal.timeout(20_000)});
    return reply.ok && reply.text();
  }

  /**
   * A failed import cannot be tried again, so a folder's modules go into the cache first.
   * @param {string} folder
   */
  function fetchFolder(folder) {
    const within = (/** @type {string} */ name) => name.slice(0, name.lastIndexOf("/")) === folder;
    const modules = /** @type {string[]} */ (opening.modules).filter(within);
    return Promise.all(modules.map((name) => persist(() => download(`${opening.route}${name}?v=${opening.release}`))));
  }

  const loadBokeh = () =>
    new Promise((resolve, reject) => {
      const tag = {src: opening.bokeh, onload: resolve, onerror: reject};
      document.head.append(Object.assign(document.createElement("script"), tag));
    });

  const {page} = opening.state;
  const folders = ["core", "ui", "ui/shell", `pages/${page}`, ...(opening.staged.includes(page) ? ["ui/stage"] : [])];
  const parsed = new Promise((resolve) => document.addEventListener("readystatechange", resolve));
  await Promise.all([persist(loadBokeh), ...folders.map(fetchFolder), parsed]);
  const whole = document.getElementById("end-of-page");
  const main = whole && (await import(`${opening.route}ui/shell/main.js`).catch(reportError));
  if (main) return main.start(opening, fetchFolder);
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await persist(() => download(`${location.pathname}?_token=1`, "no-store"));
  location.reload();
})();
