// Every use of a part of BokehJS that its global does not export, each with its reason.
// tests/browser/test_bokeh_internals.py fails when the library changes under one of them.

/** @returns {any} */
export const bokeh = () => /** @type {any} */ (globalThis).Bokeh;

/**
 * Opens a session, or gives up. `embed_items` hides the session, a failure to connect, and the
 * socket. A browser opens one socket to a host at a time, so one that hangs must be closed.
 * @param {string} url @param {string} token @param {string} query @param {number} milliseconds
 * @returns {Promise<{document: any, close: () => void}>}
 */
export function openSession(url, token, query, milliseconds) {
  const connection = new (bokeh().require("client/connection").ClientConnection)(url, token, query);
  setTimeout(() => connection.session ?? connection.socket?.close(), milliseconds);
  return connection.connect();
}

/** A document that is not drawn yet, so that it can take the viewer's theme first. @param {string} json */
export function readDocument(json) {
  return bokeh().require("document").Document.from_json(JSON.parse(json));
}

/** Bokeh lists every document for ever. @param {any} document */
export function forgetDocument(document) {
  const place = bokeh().documents.indexOf(document);
  if (place >= 0) bokeh().documents.splice(place, 1);
}

/** The data of an image glyph. @param {Uint32Array | Float64Array} values @param {number[]} shape */
export function image(values, shape) {
  const dtype = values instanceof Uint32Array ? "uint32" : "float64";
  return bokeh().require("core/util/ndarray").ndarray(values, {dtype, shape});
}

/** A view of a plot that is in no document, for an export. @param {any} plot */
export function buildView(plot) {
  return bokeh().require("core/build_views").build_view(plot, {parent: null});
}

/**
 * Passes a formatter's labels through `rewrite`. The public way, CustomJSTickFormatter, needs eval.
 * @param {any} formatter @param {(label: string) => string} rewrite
 */
export function rewriteTicks(formatter, rewrite) {
  const format = formatter.doFormat.bind(formatter);
  formatter.doFormat = (/** @type {any[]} */ ...given) => format(...given).map(rewrite);
}

/**
 * At every paint, each line and label asks the page's CSS whether it is overridden, which makes the
 * browser work out its styles again. We override nothing that way. Each plot also asks for the
 * page's font size, though all our sizes are in pixels, and each renderer writes its style sheet
 * again: an axis to no effect, and a glyph to move an empty element that we put nothing in.
 */
export function skipCssLookups() {
  bokeh().require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => "";
  const {PlotView} = bokeh().require("models/plots/plot_canvas");
  Object.defineProperty(PlotView.prototype, "base_font_size", {get: () => 13, configurable: true});
  bokeh().require("core/dom").InlineStyleSheet.prototype._update = function (/** @type {string} */ css) {
    if (this.el.textContent !== css) this.el.textContent = css;
  };
  bokeh().require("models/renderers/glyph_renderer").GlyphRendererView.prototype.update_position = () => {};
}
