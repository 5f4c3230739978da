"""Compiles kernels, and keeps them on disk for as long as their sources stay the same.

numba's own `cache=True` watches only the file that defines a kernel, although the kernel takes in
functions and constants from others, and it raises where no folder of its own can be written.
numba has no public hook for either, so this is the one module that builds on its cache classes.
"""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.core import caching

from engine import sources

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `njit(**options)`, to be used in place of `cache=True`.

    The kernel is compiled again after a change to its module or to any engine module that this
    imports, directly or not. Where it cannot be kept safely, each process compiles it afresh.
    """

    def decorate(function: Function) -> Function:
        dispatcher = njit(**options)(function)
        if digest := sources.module_digest(Path(function.__code__.co_filename)):
            with suppress(_NoFolderError):
                dispatcher._cache = KernelCache(function, digest)
        return dispatcher

    return decorate


def private_folder() -> Path | None:
    """This user's folder under the temporary one, unless another could put code in it."""
    if not hasattr(os, "getuid"):
        return None
    user = os.getuid()
    try:
        shared = Path(tempfile.gettempdir()).resolve()
        if not all(_keeps_its_entries(parent.stat(), user) for parent in (shared, *shared.parents)):
            return None
        folder = shared / f"market-continuum-kernels-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    closed = stat.S_ISDIR(status.st_mode) and not status.st_mode & 0o077
    return folder if closed and status.st_uid == user else None


def _keeps_its_entries(folder: os.stat_result, user: int) -> bool:
    """Whether other users are unable to swap what `user` has in a folder for their own."""
    open_to_others = folder.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return folder.st_uid in (0, user) and bool(not open_to_others or folder.st_mode & stat.S_ISVTX)


class _NoFolderError(Exception):
    pass


class _HomeLocator(caching.UserWideCacheLocator):
    def ensure_cache_path(self) -> None:
        # With no home, or an empty XDG_CACHE_HOME, numba would trust the current folder.
        if not Path(self.get_cache_path()).is_absolute():
            raise FileNotFoundError("this user has no cache folder")
        super().ensure_cache_path()


class _PrivateLocator(caching.InTreeCacheLocator):
    """The last resort, after NUMBA_CACHE_DIR, the package's folder and the user's cache folder."""

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        if (folder := private_folder()) is None:
            raise _NoFolderError
        self._cache_path = str(folder / self.get_suitable_cache_subpath(file))

    @classmethod
    def from_function(cls, function: Any, file: str) -> Any:
        if (locator := super().from_function(function, file)) is None:
            raise _NoFolderError
        return locator


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = (
        caching.UserProvidedCacheLocator,
        caching.InTreeCacheLocator,
        _HomeLocator,
        _PrivateLocator,
    )

    def __init__(self, function: Any, digest: str) -> None:
        self.digest = digest
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        # In the name and not in the index's stamp: numba writes an index before its code, so a
        # process that was stopped between the two would leave a new index over old code.
        self.kernel_name = fullname.replace("<", "").replace(">", "")
        return super().get_filename_base(f"{fullname}-{self.digest}", abiflags)


class KernelCache(caching.FunctionCache):
    """One kernel's files. Saving it removes those that other sources gave."""

    def __init__(self, function: Any, digest: str) -> None:
        self._impl_class = lambda function: _Files(function, digest)
        super().__init__(function)

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):  # A full disk must not cost the result.
            super().save_overload(signature, result)
            name, digest = self._impl.kernel_name, self._impl.digest
            for file in Path(self.cache_path).glob(f"{name}-*.nb[ic]"):
                if not file.name.startswith(f"{name}-{digest}-"):
                    file.unlink(missing_ok=True)
