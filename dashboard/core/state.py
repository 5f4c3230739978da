"""What one viewer has chosen. Actions write it; the stream, the pages and the address follow it."""

from typing import Any

import param

from dashboard.core import controls, translation
from dashboard.core.navigation import PAGES
from dashboard.core.scenario import Scenario


class State(param.Parameterized):
    """Each param but `scenario` and `playing` is also the link key of the same name."""

    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), instantiate=False)
    playing = param.Boolean(default=True)
    page: Any = param.Selector(objects=list(PAGES))
    lesson = param.String(doc="The Learn page's place.", metadata={"longest": 200})
    theme: Any = param.Selector(objects=["auto", "light", "dark"])
    present = param.Boolean(doc="Larger type, for a projector.")
    embed: Any = param.ListSelector(
        default=None, objects=list(controls.MAIN), doc="The sliders shown in embed mode."
    )
    lang: Any = param.Selector(objects=["auto", *translation.CODES])
    room = param.String(doc="The code of a game's room.", metadata={"longest": 20})
    view: Any = param.Selector(objects=["averages", "orders"], doc="What the stage shows.")
    quotes = param.Boolean(doc="Whether the depth plot shows the best bid and ask.")


CHOICES: dict[str, Any] = {
    name: State.param[name] for name in State.param if name not in ("name", "scenario")
}
"""How the viewer looks at the scenario."""
