"""Says at once if this Python cannot install the product, and otherwise makes its environment.

    python deploy/environment.py FOLDER [--any]

A working environment of this Python is kept. With --any, so is a finished one of another Python.
Old Pythons must be able to read this file, to be told that they are too old.
"""

import platform
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

OLDEST, NEWEST, NEWEST_ON_INTEL_MAC = (3, 11), (3, 15), (3, 13)
IDENTITY = "import sys; print(sys.version, sys.base_prefix)"


def obstacle(version: "tuple[int, ...]", system: str) -> "str | None":
    """What is needed, if the libraries have no wheels here. `system` is as sysconfig names it."""
    intel_mac = system.startswith("macosx") and system.endswith("x86_64")
    newest = NEWEST_ON_INTEL_MAC if intel_mac else NEWEST
    if system == "win-arm64":
        return (
            "Market Continuum needs the x64 build of Python on Windows on Arm, which runs it by "
            "emulation. pyarrow has no build for the Arm one."
        )
    if not OLDEST <= version <= newest:
        return (
            f"Market Continuum needs Python 3.{OLDEST[1]} to 3.{newest[1]}"
            f"{' on an Intel Mac' if intel_mac else ''}, and this is {version[0]}.{version[1]}. "
            f"Install one of those; with make, name it as in `make PYTHON=python3.{newest[1]}`."
        )
    return None


def obstacle_here() -> "str | None":
    system = sysconfig.get_platform()
    # python.org's build for macOS is for both processors, and names neither.
    return obstacle(sys.version_info[:2], system.replace("universal2", platform.machine()))


def _identity(python: Path, first: str = "") -> "bytes | None":
    try:
        command = [str(python), "-c", first + IDENTITY]
        return subprocess.check_output(command, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None


def main(folder: Path, any_python: bool) -> "str | None":
    found = _identity(folder / "bin" / "python", first="import pip; ")
    if found and any_python and (folder / "runtime-installed").exists():
        return None
    if obstacle_here():
        return obstacle_here()
    if found != _identity(Path(sys.executable)):
        if folder.exists() and any(folder.iterdir()) and not (folder / "pyvenv.cfg").exists():
            return f"{folder} is not a Python environment. Move it away, and try again."
        venv.create(str(folder), clear=True, symlinks=True, with_pip=True)
    return None


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), "--any" in sys.argv[2:]))
