"""What one viewer has chosen. Controls write it; the stream, the pages and the URL follow it."""

import param

from dashboard.scenario import Scenario
from engine import checks

PAGES = ("live", "continuum", "paper", "data", "learn")
LIVE_PAGES = ("live", "learn")
THEMES = ("auto", "light", "dark")
LIVE_BINS_RANGE = (1, 1000)


def checked_for_live(scenario: Scenario) -> Scenario:
    """Frames grow with the bins, so the dashboard admits fewer than the engine does."""
    checks.whole_number("bins in the dashboard", scenario.market.bins, *LIVE_BINS_RANGE)
    return scenario


class State(param.Parameterized):
    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), instantiate=False)
    page: param.Selector[str] = param.Selector(objects=list(PAGES))
    playing = param.Boolean(default=True)
    theme: param.Selector[str] = param.Selector(objects=list(THEMES))
    system_is_dark = param.Boolean(doc="What the theme 'auto' means in this browser.")
    presenting = param.Boolean(doc="Larger type, for a projector.")
    embedded = param.List(default=None, allow_None=True, doc="The sliders shown in embed mode.")
    lesson = param.String(doc="The Learn page's place, kept in the URL.")
    loaded = param.Boolean(doc="Whether a browser has loaded the page; any GET builds a state.")
    built = param.List(doc="The pages that have been opened and are ready.")

    @property
    def dark(self) -> bool:
        return self.theme == "dark" or (self.theme == "auto" and self.system_is_dark)
