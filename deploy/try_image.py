"""Build the real Dockerfile with buildah, run the image, and open it in Chromium.

    python -m deploy.try_image [--base IMAGE]

Needs root, Linux, buildah, iproute2 and, without --base, Debian with debootstrap.
"""

import argparse
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from playwright.sync_api import Browser

from deploy import base_image
from deploy.base_image import BUILDAH
from deploy.container import container, server_processes
from deploy.trials import STOP_SECONDS, Process, check, chromium, output, tour
from tests.browser.harness import ROOT

IMAGE = "localhost/market-continuum"
HOST_PORT = 8080


class Case(NamedTuple):
    title: str
    environment: dict[str, str]
    read_only: bool = False


CASES = (
    Case("docker run -p 8080:5006", {}),
    Case("--read-only --tmpfs /tmp", {}, read_only=True),
    Case(
        "Read-only, with a port, prefix, origin and two processes from the environment",
        {
            "MARKET_CONTINUUM_PORT": "7000",
            "MARKET_CONTINUUM_PREFIX": "class/market",
            "MARKET_CONTINUUM_ALLOW_ORIGIN": f"market.example.org:{HOST_PORT}",
            "MARKET_CONTINUUM_PROCESSES": "2",
        },
        read_only=True,
    ),
    Case("Another processor than the builder's", {"NUMBA_CPU_NAME": "generic"}, read_only=True),
)


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the image and try it.")
    parser.add_argument("--base", help="the base image (default: one made with debootstrap)")
    parser.add_argument("--no-build", action="store_true", help="try the image built last time")
    arguments = parser.parse_args()
    if not arguments.no_build:
        build(arguments.base or base_image.ensure())
    with chromium("--host-resolver-rules=MAP market.example.org 127.0.0.1") as browser:
        for case in CASES:
            print(f"\n{case.title}", flush=True)
            try_case(browser, case)


def build(base: str) -> None:
    print("Building the image.", flush=True)
    earlier = _image_ids()
    # Only Docker's own format keeps a HEALTHCHECK.
    options = ["--isolation=chroot", "--format=docker", f"--build-arg=BASE_IMAGE={base}"]
    output(*BUILDAH, "build", *options, "--tag", IMAGE, ROOT)
    for replaced in earlier - _image_ids():
        output(*BUILDAH, "rmi", replaced)
    for image in (base, IMAGE):
        print(output(*BUILDAH, "images", "--format", "{{.Name}}: {{.Size}}", image))


def _image_ids() -> set[str]:
    listed = output(*BUILDAH, "images", "--format", "{{.ID}} {{.Name}}").splitlines()
    return {line.split()[0] for line in listed if line.endswith(f" {IMAGE}")}


def try_case(browser: Browser, case: Case) -> None:
    given = {key.removeprefix("MARKET_CONTINUUM_"): text for key, text in case.environment.items()}
    path = f"/{given['PREFIX']}/" if "PREFIX" in given else "/"
    local = f"localhost:{HOST_PORT}"
    ports = (HOST_PORT, int(given.get("PORT", 5006)))
    with container(IMAGE, ports, case.environment, case.read_only) as box:
        if case.read_only:
            written = subprocess.run(box.inside("touch", "/var/tmp/x"), capture_output=True)
            check(b"Read-only" in written.stderr, "the root is read-only", written.stderr)
        in_data = box.inside("sh", "-c", 'touch "$MARKET_CONTINUUM_DATA/x"')
        check(_passes(in_data), "the image's user can write in its data folder")
        check(not _passes(box.health_check), "the health check fails while nothing is served")
        with Process(box.command) as run:
            seconds = run.wait_until_alive(f"http://{local}{path}")
            check(_passes(box.health_check), f"the health check passes, after {seconds:.0f} s")
            processes = server_processes(run)
            check(all(0 not in each.uids() for each in processes), "no process runs as root")
            if "PROCESSES" in given:
                check(len(processes) == 1 + int(given["PROCESSES"]), "the workers are running")
            cache = Path(f"/proc/{processes[0].pid}/root/tmp/kernels")
            baked, ready = _kernels(box.baked_kernels), _kernels(cache)
            if "NUMBA_CPU_NAME" in given:
                check(len(ready) == 2 * len(baked) > 0, "every kernel was compiled again at start")
            else:
                check(baked and ready == baked, f"the {len(baked)} kernels came with the image")
            tour(browser, f"http://{given.get('ALLOW_ORIGIN', local)}{path}")
            late = _kernels(cache) - ready
            check(not late, "no viewer waited for a kernel", late)
            _stop(run, processes)


def _passes(command: list[str]) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def _kernels(cache: Path) -> set[Path]:
    return {file.relative_to(cache) for file in cache.rglob("*.nbc")}


def _stop(run: Process, processes: list[psutil.Process]) -> None:
    began = time.monotonic()
    processes[0].terminate()
    _, alive = psutil.wait_procs(processes, timeout=STOP_SECONDS)
    check(not alive, f"SIGTERM ends it, in {time.monotonic() - began:.1f} s")
    status = run.child.wait(30)
    check(status == 0 and "Traceback" not in run.log, "with status 0 and no traceback", status)


if __name__ == "__main__":
    main()
