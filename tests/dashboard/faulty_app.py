"""The dashboard with a worker that breaks at ψ = 13, two planted bugs, and a look at its queues."""

from dashboard import tab
from dashboard.core.requests import action
from dashboard.server.panel_serve import serve_session
from dashboard.ui.stage.run import Run


# `panel serve` clears a script's globals when its session ends, so these take theirs as defaults.
def breaking(run, advance=Run.advance_simulation):
    if run.market.psi == 13:
        raise RuntimeError("planted fault")
    advance(run)


def buggy(self, _):
    raise ValueError("private")


def buggy_view(self, _):
    self._viewer.show("page-live", "ui/shell/apology.html")
    return "answered"


def longest_queue(self, _, tabs=tab._HEARD_AT):
    return max(one._session.backlog for one in tabs)


if not hasattr(tab.Tab, "buggy"):
    Run.advance_simulation = breaking
    for method in (buggy, buggy_view, longest_queue):
        setattr(tab.Tab, method.__name__, action(method))
serve_session()
