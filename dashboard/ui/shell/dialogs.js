// Share and Export. The stage adds the exports of its run.

import {ask} from "../../core/channel.js";
import {state, watch} from "../../core/state.js";
import {number, phrase} from "../../core/translation.js";
import {all, byId, listen, saveFile, setText} from "../dom.js";
import {notify, notifyRefusal} from "../notices.js";
import {drawQr} from "../qr.js";

const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

export function followShareNotes() {
  watch(({address, query}) => {
    byId("share-local").toggleAttribute("hidden", !LOOPBACK.includes(location.hostname));
    byId("share-too-long").toggleAttribute("hidden", address === query);
  });
}

function showEmbedCode() {
  const query = new URLSearchParams(state.address);
  const sliders = all("#embed-sliders :checked").map((box) => box.value);
  query.set("page", "live");
  query.set("embed", sliders.join() || "none");
  const source = new URL(`?${query}`, location.href);
  byId("embed-code").value =
    `<iframe src="${source}" title="Market Continuum" width="1000" height="620" style="border: 0"></iframe>`;
}

/** Windows tools may save JSON as UTF-16, and then mark it so. @param {Uint8Array} bytes */
function decodeText(bytes) {
  const encoding = {fffe: "utf-16le", feff: "utf-16be"}[(256 * bytes[0] + bytes[1]).toString(16)];
  return new TextDecoder(encoding).decode(bytes);
}

listen("click", "#open-share", () => {
  const link = String(new URL(`?${state.address}`, location.href));
  byId("share-link").value = link;
  showEmbedCode();
  byId("share").showModal();
  drawQr(byId("qr"), link);
});
listen("change", "#embed-sliders", showEmbedCode);
listen("click", "[data-copy]", (button) => {
  const label = button.textContent;
  byId(button.dataset.copy).select();
  // The Clipboard API is missing on a classroom's plain http address.
  setText(button, document.execCommand("copy") ? phrase("Copied") : phrase("Press Ctrl+C"));
  setTimeout(() => setText(button, label), 2000);
});

listen("click", "#open-export", () => byId("export").showModal());
listen("click", "[data-export=scenario]", async () => saveFile("market-scenario.json", await ask("tab.save")));
listen("click", "#load", () => byId("scenario-file").click());
listen("change", "#scenario-file", async (chooser) => {
  const [file] = chooser.files;
  const limit = Number(chooser.dataset.maxBytes);
  byId("export").close();
  if (file.size > limit) {
    notify(
      phrase("Not loaded: a scenario file may hold {limit} bytes; this one is larger.", {
        limit: number(limit, "count"),
      }),
    );
  } else {
    ask("tab.load", decodeText(new Uint8Array(await file.arrayBuffer()))).catch(notifyRefusal);
  }
  chooser.value = "";
});
