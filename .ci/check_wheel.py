"""Install the package in a new environment outside the checkout, and open every page of it.

    python .ci/check_wheel.py [--python PATH] [--git] [--newest]

By default: a wheel built from the source distribution, with the versions in requirements.txt.
"""

import argparse
import os
import sys
import tempfile
import time
import zipfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from deploy.trials import STOP_SECONDS, Process, check, chromium, output, tour
from tests.browser.harness import ROOT, free_port

# Where the wheel keeps each folder of the checkout.
FOLDERS = {
    "engine": "engine",
    "dashboard": "dashboard",
    "market_continuum": "market_continuum",
    "assets": "dashboard/assets",
}
SHOWN_VERSIONS = ("panel", "bokeh", "tornado", "numba", "numpy", "pandas")


def main() -> None:
    parser = argparse.ArgumentParser(description="Install the package afresh and try it.")
    parser.add_argument("--python", default=sys.executable, help="the interpreter to install for")
    parser.add_argument("--git", action="store_true", help="install the last commit, by git URL")
    parser.add_argument(
        "--newest", action="store_true", help="take the newest versions that the bounds admit"
    )
    arguments = parser.parse_args()
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        package = f"git+{ROOT.as_uri()}" if arguments.git else str(build_wheel(folder))
        pins = [] if arguments.newest else ["--requirement", str(ROOT / "requirements.txt")]
        scripts = install(folder, arguments.python, [*pins, package])
        try_notebook_names(folder, scripts / "python")
        try_command(folder, scripts / "market-continuum")
    print(f"Done in {time.monotonic() - began:.0f} s.")


def build_wheel(folder: Path) -> Path:
    output(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    wanted = {
        f"{place}/{file.relative_to(ROOT / source).as_posix()}"
        for source, place in FOLDERS.items()
        for file in (ROOT / source).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    check(packed == wanted, f"{wheel.name} holds the code and assets, and no more", packed ^ wanted)
    return wheel


def install(folder: Path, python: str, packages: list[str]) -> Path:
    """Returns the new environment's folder of commands."""
    output(python, "-m", "venv", folder / "environment")
    scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
    pip = (scripts / "python", "-m", "pip")
    output(*pip, "install", "--no-compile", *packages, cwd=folder, env=outside_environment())
    installed = output(*pip, "freeze", cwd=folder, env=outside_environment()).lower().splitlines()
    versions = [line for line in installed if line.partition("==")[0] in SHOWN_VERSIONS]
    print(f"Installed for {output(scripts / 'python', '--version')}: {', '.join(versions)}")
    return scripts


def try_notebook_names(folder: Path, python: Path) -> None:
    """In a folder that has an `engine.py` and a `dashboard.py` of a user's own."""
    own = folder / "research"
    own.mkdir()
    for name in ("engine", "dashboard"):
        (own / f"{name}.py").write_text("OWNER = 'user'")
    script = "import market_continuum as mc, engine; mc.explore(); print(engine.OWNER)"
    printed = output(python, "-c", script, cwd=own, env=outside_environment())
    check(printed == "user", "market_continuum works beside a user's own modules", printed)


def try_command(folder: Path, command: Path) -> None:
    port = free_port()
    url = f"http://localhost:{port}/"
    serve: list[str | Path] = [command, "serve", "--port", str(port)]
    environment = outside_environment() | {"MARKET_CONTINUUM_DATA": str(folder / "rooms")}
    with Process(serve, cwd=folder, env=environment) as server, chromium() as browser:
        server.wait_until_alive(url)
        tour(browser, url)
        server.child.terminate()
        server.child.wait(STOP_SECONDS)
        check("Traceback" not in server.log, "the server stopped with no traceback")


def outside_environment() -> dict[str, str]:
    """Nothing may lead back to the checkout, or to kernels compiled there."""
    leads_back = ("PYTHONPATH", "NUMBA_CACHE_DIR", "MARKET_CONTINUUM_")
    return {key: value for key, value in os.environ.items() if not key.startswith(leads_back)}


if __name__ == "__main__":
    main()
