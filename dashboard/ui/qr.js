// Draws the QR code of a link.

import {ask} from "../core/channel.js";

const MARGIN = 4;

/** Hides the canvas if the link is too long for one. @param {HTMLCanvasElement} canvas @param {string} link */
export async function drawQr(canvas, link) {
  /** @type {string[]} */
  const rows = await ask("tab.qr", link);
  canvas.hidden = rows.length === 0;
  canvas.width = canvas.height = rows.length + 2 * MARGIN;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.fillStyle = "#000";
  for (const [y, row] of rows.entries()) {
    for (const [x, dark] of [...row].entries()) if (dark === "1") pen.fillRect(x + MARGIN, y + MARGIN, 1, 1);
  }
}
