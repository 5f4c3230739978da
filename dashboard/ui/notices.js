// Short messages in the corner of the page.

import {phrase} from "../core/translation.js";
import {byId} from "./dom.js";

const MOST_SHOWN = 5;

/** Always plain text: a notice may quote a link or a file. @param {string} text */
export function notify(text) {
  const notices = byId("notices");
  const notice = document.createElement("p");
  const close = Object.assign(document.createElement("button"), {
    className: "small",
    textContent: phrase("Dismiss"),
  });
  notice.append(text, close);
  close.addEventListener("click", () => notice.remove());
  for (const other of [...notices.children]) if (other.textContent === notice.textContent) other.remove();
  notices.append(notice);
  while (notices.children.length > MOST_SHOWN) notices.firstChild.remove();
  setTimeout(() => notice.remove(), 3000 + 150 * text.length);
}

/** @param {Error} error */
export function notifyRefusal(error) {
  notify(phrase("Not changed: {reason}.", {reason: error.message}));
}
