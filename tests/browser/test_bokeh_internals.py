"""Each of these fails if BokehJS changes what dashboard/core/bokeh.js relies on."""

import re

import pytest

from dashboard.scripts import PACKAGE, ROUTE

pytestmark = pytest.mark.both_stacks

PRELUDE = f"""
  const ours = await import("{ROUTE}core/bokeh.js");
  const drawn = Bokeh.documents.find((one) => one.get_model_by_name("totals"));
  const plot = drawn.get_model_by_name("totals");
  const copy = () => ours.readDocument(drawn.to_json_string(false));
"""
CLAIMS = {
    "bokeh": "return ours.bokeh() === Bokeh",
    "openSession": """
        const page = await (await fetch("?_token=1")).text();
        const url = `ws://${location.host}${location.pathname}/ws`;
        const open = (patience) => ours.openSession(
          url, /content="(.*?)"/.exec(page)[1], "", patience);
        const session = await open(60000);
        session.close();
        const gaveUp = await open(0).then(() => false, () => true);
        return gaveUp && session.document.get_model_by_name("channel") !== null""",
    "readDocument": """
        const read = copy().get_model_by_name("totals");
        return read !== plot && read.type === plot.type && !Bokeh.index.find_one(read)""",
    "forgetDocument": """
        const read = copy(), listed = Bokeh.documents.includes(read);
        ours.forgetDocument(read);
        return listed && !Bokeh.documents.includes(read)""",
    "image": """
        const made = [Uint32Array, Float64Array].map((kind) => ours.image(new kind(6), [2, 3]));
        return made.map((one) => [one.dtype, one.shape]).join() === "uint32,2,3,float64,2,3" """,
    "buildView": """
        const view = await ours.buildView(copy().get_model_by_name("totals"));
        return view.parent === null && typeof view.export === "function" """,
    "rewriteTicks": """
        const axis = plot.below[0];
        ours.rewriteTicks(axis.formatter, (label) => `${label}!`);
        return axis.formatter.format_graphics([1], {loc: 0})[0].text === "1!" """,
    "skipCssLookups": """
        const {VisualProperties} = Bokeh.require("core/visuals/visual");
        const line = Bokeh.index.find_one(plot).visuals.outline_line;
        ours.skipCssLookups();
        const before = line.get_line_color();
        VisualProperties.prototype._get_css_value = () => "peru";
        const size = Bokeh.index.find_one(plot).base_font_size;
        const sheet = new (Bokeh.require("core/dom").InlineStyleSheet)("a {}");
        const text = sheet.el.firstChild;
        sheet.replace("a {}");
        const kept = sheet.el.firstChild === text;
        sheet.replace("b {}");
        const {RendererView} = Bokeh.require("models/renderers/renderer");
        return kept && sheet.css === "b {}" && "update_position" in RendererView.prototype
            && size === 13 && before !== "peru" && line.get_line_color() === "peru" """,
}


def test_each_private_part_of_bokehjs_still_works(open_tab):
    source = (PACKAGE / "core/bokeh.js").read_text(encoding="utf-8")
    assert set(re.findall(r"export \w+ (\w+)", source)) == set(CLAIMS)
    tab = open_tab()
    tab.play_until(5)
    tab.button("Pause").click()
    held = {
        name: tab.page.evaluate(f"async () => {{ {PRELUDE} {claim} }}")
        for name, claim in CLAIMS.items()
    }
    assert held == dict.fromkeys(CLAIMS, True)
    tab.leave()
