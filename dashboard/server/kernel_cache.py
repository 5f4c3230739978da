"""Gives numba a folder to cache in: without one it refuses even to import a kernel."""

import importlib.util
import logging
import os
import stat
import tempfile
from pathlib import Path

log = logging.getLogger(__name__)

VARIABLE = "NUMBA_CACHE_DIR"


def ensure_writable() -> None:
    """Call before numba is imported.

    By itself numba tries NUMBA_CACHE_DIR, the package's folder and then the user's home. A
    service account often can write to none of them, and then the temporary folder has to do.
    """
    if not any(_can_write(folder) for folder in _usual_folders()):
        os.environ[VARIABLE] = str(_private_temporary_folder())


def _usual_folders() -> list[Path]:
    engine = importlib.util.find_spec("engine")
    assert engine is not None and engine.origin is not None
    folders = [Path(os.environ[VARIABLE])] if os.environ.get(VARIABLE) else []
    folders.append(Path(engine.origin).parent / "__pycache__")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [*folders, Path(home, "numba")] if Path(home).is_absolute() else folders


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _private_temporary_folder() -> Path:
    """The same folder at each start, unless someone else could have put code in it."""
    try:
        if hasattr(os, "getuid"):
            folder = Path(tempfile.gettempdir(), f"market-continuum-kernels-{os.getuid()}")
            folder.mkdir(mode=0o700, exist_ok=True)
            status = folder.lstat()
            if status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
                return folder
            log.warning("%s is open to other users, so the kernels are compiled afresh", folder)
        return Path(tempfile.mkdtemp(prefix="market-continuum-kernels-"))
    except OSError:
        raise OSError(
            f"there is no writable folder for the compiled kernels. Set {VARIABLE} to one or, "
            "in a read-only container, add --tmpfs /tmp"
        ) from None
