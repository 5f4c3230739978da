// Starts the page once Bokeh's document is ready, and keeps the header and the URL in step.

const URL_MILLISECONDS = 350;
const CONNECT_MILLISECONDS = 20000;

/** Browsers refuse a page that rewrites its URL at the pace of a drag. */
function throttledUrlWriter() {
  let [wanted, written, timer] = [null, null, null];
  const write = () => {
    timer = null;
    if (wanted === written) return;
    written = wanted;
    history.replaceState(null, "", `?${written}`);
    timer = setTimeout(write, URL_MILLISECONDS);
  };
  return (query) => {
    wanted = query;
    if (timer === null) write();
  };
}

function bindShell(link, stage) {
  const root = document.documentElement;
  const writeUrl = throttledUrlWriter();
  for (const anchor of all("[data-page-link]")) {
    anchor.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      link.ask("page", anchor.dataset.pageLink);
    });
  }
  byId("dark").addEventListener("click", () => link.ask("theme", stage.state.dark ? "light" : "dark"));
  byId("present").addEventListener("click", () => link.ask("present", !stage.state.presenting));
  link.on("notice", ({texts}) => texts.forEach(showNotice));
  link.on("state", (state) => {
    root.dataset.theme = state.dark ? "dark" : "light";
    stage.plots.restyle(state.dark, state.presenting);
    if (root.dataset.page !== state.page) {
      root.dataset.page = state.page;
      scrollTo(0, 0);
    }
    root.toggleAttribute("data-presenting", state.presenting);
    byId("dark").ariaPressed = String(state.dark);
    byId("present").ariaPressed = String(state.presenting);
    for (const anchor of all("[data-page-link]")) {
      anchor.href = `?${state.query.replace(/page=\w+/, `page=${anchor.dataset.pageLink}`)}`;
      anchor.ariaCurrent = anchor.dataset.pageLink === state.page ? "page" : null;
    }
    for (const slot of all("[data-slot]")) slot.toggleAttribute("data-built", state.built.includes(slot.dataset.slot));
    writeUrl(state.query);
  });
}

const neverConnected = setTimeout(() => {
  const advice = `No live connection yet. If this lasts, the server must allow the origin ${location.host}.`;
  setText(byId("status"), advice);
}, CONNECT_MILLISECONDS);

const announced = (name) => new Promise((resolve) => addEventListener(name, ({detail}) => resolve(detail)));

async function start() {
  const connected = announced("document_ready");
  const plots = new LivePlots(await announced("plots_ready"));
  const {theme, presenting} = document.documentElement.dataset;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)").matches;
  plots.restyle(theme === "auto" ? systemIsDark : theme === "dark", presenting !== undefined);

  const link = new Link(await connected);
  clearTimeout(neverConnected);
  const stage = new Stage(link, plots);
  bindControls(link);
  bindShell(link, stage);
  bindShare(link, stage);
  bindExport(link, stage);
  link.ask("hello", systemIsDark);
}

addEventListener("connection_lost", comeBack);
start();
