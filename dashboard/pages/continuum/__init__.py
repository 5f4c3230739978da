"""The Continuum page: every ψ and κ for the viewer's market, worked out while it is in sight."""

import panel as pn

from dashboard import widgets
from dashboard.pages.continuum import words
from dashboard.pages.continuum.cut import Cut
from dashboard.pages.continuum.easel import Easel
from dashboard.pages.continuum.maps import Maps
from dashboard.pages.continuum.temperature import Temperature
from dashboard.core.viewer import Viewer


def build(viewer: Viewer) -> pn.Column:
    easel = Easel(viewer)
    heading = words.pane()
    # The work goes from the top of the page down, so that the maps are not kept waiting.
    maps = Maps(viewer, easel, solved=lambda: cut.start(), idle=lambda: temperature.start())
    cut, temperature = Cut(viewer, easel), Temperature(viewer, easel)

    def follow(*_: object) -> None:
        if not easel.in_sight:
            for section in (maps, cut, temperature):
                section.pause()
            return
        market = viewer.state.scenario.market
        heading.object = words.heading(market)
        cut.aim(market)
        temperature.aim(market)
        maps.open(market)
        easel.resume()

    viewer.state.param.watch(follow, ["page", "scenario"])
    follow()
    return widgets.column(heading, maps.view, cut.view, temperature.view)
