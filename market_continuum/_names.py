"""Finds our `engine` and `dashboard` where a user has modules of the same names.

A user's module is never replaced, hidden or run. Where `engine` means theirs, ours is loaded as
`market_continuum._engine`; our `dashboard` is always `market_continuum._dashboard`. Within those,
and within this package, `import engine` and `import dashboard` are led to ours.
"""

import builtins
import importlib
import sys
from functools import cache
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

FOLDER = Path(__file__).resolve().parent.parent
"""Where the three packages are installed, side by side."""
PRIVATE = {"engine": "market_continuum._engine", "dashboard": "market_continuum._dashboard"}
_LANDMARKS = {"engine": "market.py", "dashboard": "cli"}


def install() -> None:
    sys.meta_path.insert(0, _PrivateNames())


@cache
def engine_name() -> str:
    """The name under which this process imports our engine. It is decided once."""
    _own_file("engine")
    return PRIVATE["engine"] if _other_module("engine") else "engine"


def claim() -> None:
    """Make the two names mean ours, in the command's process, which runs no code of the user's."""
    for name in PRIVATE:
        _own_file(name)
        if name in sys.modules and (other := _other_module(name)):
            raise ImportError(
                f"{other} is in the way: it is already imported as {name!r}, a name that the "
                "command needs. Rename it, or run the command in a process that does not import it"
            )
    sys.meta_path.insert(0, _ClaimedNames())


def _own_file(name: str) -> Path:
    file = FOLDER / name / "__init__.py"
    if not (file.is_file() and file.with_name(_LANDMARKS[name]).exists()):
        raise ImportError(
            f"{file.parent} is missing or belongs to another package named {name!r}. Install "
            "Market Continuum again, in an environment without that package"
        )
    return file


def _other_module(name: str) -> str | None:
    """What `import name` would give, unless that is ours."""
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        origin = getattr(find_spec(name), "origin", None)
    if origin and Path(origin).resolve() == _own_file(name).resolve():
        return None
    return origin or f"the module {name!r}"


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> ModuleType:
    top = name.partition(".")[0]
    if level or top not in PRIVATE:
        return builtins.__import__(name, globals, locals, fromlist, level)
    ours = engine_name() if top == "engine" else PRIVATE[top]
    module = builtins.__import__(ours + name.removeprefix(top), globals, locals, fromlist)
    return module if fromlist else sys.modules[ours]


class _Redirecting(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)
        if module.__name__ == f"{PRIVATE['engine']}.compiling":
            _keep_kernels_apart(module)


def _keep_kernels_apart(compiling: Any) -> None:
    """A stored kernel imports its module by name, so each name of the engine needs its own."""

    class Files(compiling._Files):
        def get_filename_base(self, fullname: str, abiflags: str) -> str:
            return super().get_filename_base(f"private.{fullname}", abiflags)

    compiling._Files = Files


class _SameAsEngine(Loader):
    """A pickle may bring the private name to a process that needs no second engine."""

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        sys.modules[name] = importlib.import_module("engine" + name.removeprefix(PRIVATE["engine"]))


class _PrivateNames:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("market_continuum."):
            return None
        if f"{name}.".startswith(f"{PRIVATE['engine']}.") and engine_name() == "engine":
            return ModuleSpec(name, _SameAsEngine())
        if name in PRIVATE.values():
            spec = spec_from_file_location(name, _own_file(name.removeprefix("market_continuum._")))
        else:
            spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Redirecting(name, spec.origin)
        return spec


class _ClaimedNames:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(FOLDER)]) if name in PRIVATE else None
