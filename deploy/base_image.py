"""A stand-in for the Dockerfile's base image, for a machine that reaches no image registry.

It is Debian with Python, made by debootstrap from this machine's own apt sources, and it carries
this machine's pip index and certificates. It is for trials only: publish nothing built on it.
"""

import ast
import platform
import shutil
import sys
import tempfile
from pathlib import Path

from deploy.trials import output

NAME = "localhost/market-continuum-base"
BUILDAH = ("buildah", "--storage-driver", "vfs")
_PIP_SETTINGS = ("index-url", "proxy", "trusted-host", "cert", "default-timeout")


def ensure() -> str:
    """The image's name. It is made once and kept."""
    if NAME not in output(*BUILDAH, "images", "--format", "{{.Name}}").split():
        print("Making a base image with debootstrap, which takes a few minutes.", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            root = Path(folder, "root")
            _bootstrap(root)
            commit(root)
    return NAME


def _bootstrap(root: Path) -> None:
    release = platform.freedesktop_os_release()["VERSION_CODENAME"]
    mirrors = output(
        "apt-get",
        "indextargets",
        "--format",
        "$(REPO_URI)",
        f"Release: {release}",
        "Origin: Debian",
    ).split()
    if not mirrors:
        raise SystemExit(f"apt knows no Debian source for {release}; run apt-get update first")
    packages = "--include=python3,python3-venv,ca-certificates"
    output("nice", "debootstrap", "--variant=minbase", packages, release, root, mirrors[0])


def commit(root: Path) -> None:
    for bulk in ("var/cache/apt", "var/lib/apt/lists", "usr/share/doc", "usr/share/locale"):
        shutil.rmtree(root / bulk, ignore_errors=True)
    settings = _pip_settings()
    if "cert" in settings:
        shutil.copy(settings["cert"], root / "etc" / "pip-certificates.pem")
        settings["cert"] = "/etc/pip-certificates.pem"
    lines = ["[global]", *(f"{name} = {value}" for name, value in settings.items()), ""]
    (root / "etc" / "pip.conf").write_text("\n".join(lines), encoding="utf-8")
    container = output(*BUILDAH, "from", "scratch")
    output(*BUILDAH, "copy", container, root, "/")
    output(*BUILDAH, "config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin", container)
    output(*BUILDAH, "commit", "--rm", "--format", "docker", container, NAME)


def _pip_settings() -> dict[str, str]:
    listed = output(sys.executable, "-m", "pip", "config", "list").splitlines()
    pairs = (line.split("=", 1) for line in listed)
    found = {key.rpartition(".")[2]: ast.literal_eval(value) for key, value in pairs}
    return {name: found[name] for name in _PIP_SETTINGS if name in found}
