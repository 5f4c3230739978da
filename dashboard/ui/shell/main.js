// Starts the page, and keeps the header, the pages and the theme in step with the state.

import {skipCssLookups} from "../../core/bokeh.js";
import {ask, connect, greetings, on} from "../../core/channel.js";
import {follow, set, showState, state, watch} from "../../core/state.js";
import {language, useLanguage} from "../../core/translation.js";
import {all, byId, listen, morph} from "../dom.js";
import {restyleFigures} from "../figure.js";
import {notify, notifyRefusal} from "../notices.js";
import {followAddress, openingQuery} from "./address.js";
import {followShareNotes} from "./dialogs.js";

const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const isDark = () => (state.theme === "auto" ? systemIsDark.matches : state.theme === "dark");

/** Await it before importing from a folder that may not be loaded. @type {(folder: string) => Promise<unknown>} */
export let fetchFolder;

/** @param {any} opening what shell.py wrote into the page @param {typeof fetchFolder} loader */
export function start(opening, loader) {
  fetchFolder = loader;
  skipCssLookups();
  useLanguage(opening.language);
  follow(opening.state, notifyRefusal);
  let [query, online] = [openingQuery(), true];
  greetings.push(() => ({
    query,
    playing: state.playing,
    languages: navigator.languages.join(),
    language: language.code,
  }));
  on("state", () => {
    query = state.query;
  });
  on("connection", (answering) => {
    online = answering;
    showState();
  });
  watch(() => byId("offline").toggleAttribute("hidden", online));
  followAddress();
  followShareNotes();
  followTheme(opening.palettes);
  followPage(opening);
  connect();
}

/** @param {Record<string, Record<string, string>>} palettes */
function followTheme(palettes) {
  let styled = "";
  systemIsDark.addEventListener("change", showState);
  watch(({theme, present}) => {
    byId("dark").ariaPressed = String(isDark());
    byId("present").ariaPressed = String(present);
    const look = [theme, isDark(), present, language.code].join();
    if (look === styled) return;
    styled = look;
    root.dataset.theme = theme;
    root.toggleAttribute("data-present", present);
    restyleFigures({
      light: palettes.light,
      palette: palettes[isDark() ? "dark" : "light"],
      present,
    });
  });
}

/** A page's script is its folder's page.js. @param {any} opening */
function followPage(opening) {
  const [asked, started] = [new Set(), new Set()];
  const startScript = async (/** @type {string} */ folder) => {
    if (asked.has(folder)) return;
    asked.add(folder);
    if (opening.modules.includes(`${folder}/page.js`)) {
      await fetchFolder(folder);
      await import(`${new URL(opening.route, location.href)}${folder}/page.js`);
    }
    started.add(folder);
    queueMicrotask(showState);
  };
  watch(({page, address}) => {
    const staged = opening.staged.includes(page);
    if (root.dataset.page !== page) {
      root.dataset.page = page;
      root.toggleAttribute("data-staged", staged);
      scrollTo(0, 0);
    }
    for (const anchor of all("[data-page-link]")) {
      const {pageLink} = anchor.dataset;
      anchor.href = `?${address.replace(/page=\w+/, `page=${pageLink}`)}`;
      anchor.ariaCurrent = pageLink === page ? "page" : null;
      byId(`page-${pageLink}`).toggleAttribute("hidden", pageLink !== page);
    }
    if (staged) startScript("ui/stage");
    startScript(`pages/${page}`);
    // On a slow link a page's buttons come before its script, and would swallow a click.
    byId(`page-${page}`).inert = !started.has(`pages/${page}`);
  });
}

on("notices", (texts) => texts.forEach(notify));
on("view", ({id, html}) => {
  const element = byId(id);
  if (!element) return;
  morph(element, html);
  element.dispatchEvent(new Event("shown", {bubbles: true}));
});
on("language", (chosen) => {
  useLanguage(chosen);
  root.lang = chosen.code;
  morph(byId("shell"), chosen.shell);
  showState();
});

listen("click", "[data-page-link]", (anchor, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  set("page", anchor.dataset.pageLink);
});
listen("click", "[data-action]", ({dataset}) => ask(dataset.action, dataset.value).catch(notifyRefusal));
listen("click", "#dark", () => set("theme", isDark() ? "light" : "dark"));
listen("click", "#present", () => set("present", !state.present));
listen("change", "#language", (menu) => set("lang", menu.value));
