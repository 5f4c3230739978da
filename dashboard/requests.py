"""What the page's script may ask for. Anything can arrive over a socket, so all is checked here."""

import json
from collections.abc import Callable
from typing import Any

from dashboard import controls, scenario
from dashboard.live import exports
from dashboard.state import PAGES, THEMES, checked_for_live
from dashboard.viewer import Viewer
from engine import checks

MAX_REQUEST_CHARACTERS = 3 * scenario.MAX_FILE_BYTES
MAX_QR_CHARACTERS = 2900
EXPORTS = {
    "totals": ("market-totals.csv", exports.totals_csv),
    "profiles": ("market-profiles.csv", exports.profiles_csv),
    "python": ("market_run.py", exports.python_script),
}


def handle(viewer: Viewer, text: str) -> None:
    """Carry out {"serial": n, "do": action, "value": ...}. A bad request changes nothing."""
    try:
        if len(text) > MAX_REQUEST_CHARACTERS:
            raise ValueError(f"a request may hold {MAX_REQUEST_CHARACTERS:,} characters")
        request = json.loads(text)
        if not isinstance(request, dict):
            raise ValueError(f"a request must be an object; got {checks.brief(request)}")
        viewer.answered = checks.whole_number("serial", request.get("serial"), 0, 2**53)
        action = checks.choice("a request", request.get("do"), _ACTIONS)
        _ACTIONS[action](viewer, request.get("value"))
    except (ValueError, RecursionError) as error:
        viewer.notify(f"Not changed: {error}.")


def _hello(viewer: Viewer, system_is_dark: Any) -> None:
    viewer.state.system_is_dark = system_is_dark is True
    viewer.arrive()


def _move(viewer: Viewer, values: Any) -> None:
    if not isinstance(values, dict):
        raise ValueError(f"a move must name controls and their values; got {checks.brief(values)}")
    before = after = viewer.state.scenario
    for name, value in values.items():
        after = checked_for_live(controls.moved(after, name, value))
        viewer.stream.mark(name)
    viewer.state.scenario = after
    if before.market.sizes != after.market.sizes and any(key.startswith("lam") for key in values):
        viewer.notify("λ acts on orders of varied size, so sizes are now exponential.")


def _flag(name: str) -> Callable[[Viewer, Any], None]:
    return lambda viewer, value: setattr(viewer.state, name, value is True)


def _word(name: str, allowed: tuple[str, ...]) -> Callable[[Viewer, Any], None]:
    return lambda viewer, value: setattr(viewer.state, name, checks.choice(name, value, allowed))


def _export(viewer: Viewer, kind: Any) -> None:
    if checks.choice("export", kind, (*EXPORTS, "scenario")) == "scenario":
        name, text = "market-scenario.json", scenario.to_json(viewer.state.scenario)
    elif viewer.stream.run is None:
        raise ValueError("there is no run to export yet; open the Live page first")
    else:
        name, write = EXPORTS[kind]
        text = write(viewer.stream.run)
    viewer.session.send("download", {"name": name, "text": text})


def _load(viewer: Viewer, text: Any) -> None:
    viewer.open_in_live(scenario.from_json(str(text)))
    viewer.notify("Scenario loaded.")


def _share(viewer: Viewer, link: Any) -> None:
    import segno  # Few viewers share, so it stays out of start-up.

    fits = len(str(link).encode()) <= MAX_QR_CHARACTERS
    rows = segno.make_qr(str(link), error="l").matrix if fits else ()
    viewer.session.send("share", {"rows": ["".join(map(str, row)) for row in rows]})


_ACTIONS: dict[str, Callable[[Viewer, Any], None]] = {
    "hello": _hello,
    "seen": lambda viewer, n: viewer.stream.acknowledge(checks.whole_number("seen", n, 0, 2**53)),
    "move": _move,
    "play": _flag("playing"),
    "step": lambda viewer, _: viewer.stream.step(),
    "reset": lambda viewer, _: viewer.stream.restart(),
    "page": _word("page", PAGES),
    "theme": _word("theme", THEMES),
    "present": _flag("presenting"),
    "export": _export,
    "load": _load,
    "share": _share,
}
