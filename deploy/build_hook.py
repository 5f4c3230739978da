"""Stops `pip install .` with a plain reason, where it would end in a library's compiler error."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PlatformCheck(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        environment = runpy.run_path(str(Path(self.root, "deploy", "environment.py")))
        if obstacle := environment["obstacle_here"]():
            raise SystemExit(obstacle)
