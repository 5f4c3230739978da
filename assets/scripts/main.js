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
    const theme = state.dark ? "dark" : "light";
    if (root.dataset.theme !== theme) {
      root.dataset.theme = theme;
      stage.plots.painter.readColours();
    }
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

addEventListener("document_ready", ({detail: channel}) => {
  clearTimeout(neverConnected);
  const link = new Link(channel);
  const stage = new Stage(link);
  bindControls(link);
  bindShell(link, stage);
  bindShare(link, stage);
  bindExport(link, stage);
  link.ask("hello", matchMedia("(prefers-color-scheme: dark)").matches);
});
addEventListener("connection_lost", comeBack);
