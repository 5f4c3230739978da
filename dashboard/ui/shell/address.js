// Keeps the address bar in step with the state. Back and Forward move between pages.

import {on} from "../../core/channel.js";
import {isAhead, set, state, watch} from "../../core/state.js";

/** Browsers refuse a page that rewrites its address at the pace of a drag. */
const REST_MILLISECONDS = 350;

const pageInAddress = () => new URLSearchParams(location.search).get("page") ?? "live";

/** The whole query is kept beside the address, which may be too short for it, and outlives a reload. */
export function openingQuery() {
  return history.state?.search === location.search ? history.state.query : location.search.slice(1);
}

export function followAddress() {
  // Until the server has answered, the state lacks what only the kept query holds.
  let [answered, resting, page] = [false, false, state.page];
  const write = () => {
    if (!answered || isAhead("page")) return;
    const turned = state.page !== page && state.page !== pageInAddress();
    page = state.page;
    if (!turned && (resting || history.state?.query === state.query)) return;
    const {search} = new URL(`?${state.address}`, location.href);
    history[turned ? "pushState" : "replaceState"]({query: state.query, search}, "", search);
    resting = true;
    setTimeout(() => {
      resting = false;
      write();
    }, REST_MILLISECONDS);
  };
  on("state", () => {
    answered = true;
    write();
  });
  watch(write);
  addEventListener("popstate", () => set("page", pageInAddress()));
}
