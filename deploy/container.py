"""`docker run -p`, without a Docker engine: an image's own command, in a network of its own."""

import contextlib
import json
import socket
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from deploy.base_image import BUILDAH
from deploy.trials import Process, output
from tests.browser.harness import ROOT

# buildah has no --read-only, so this does its work: $1 is the root and $2 the user. The tmpfs has
# Docker's default options, and the command becomes process 1, as it does there. A second tmpfs
# stands for the volume.
_READ_ONLY = """
root=$1 user=$2; shift 2
mount --bind "$root" "$root"
mount -o remount,bind,ro "$root"
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
mount -t tmpfs -o rw,noexec,nosuid,nodev tmpfs "$root/tmp"
mount -t tmpfs -o "uid=${user%:*}" tmpfs "$root/data"
exec chroot --userspec="$user" "$root" "$@"
"""


class Container:
    def __init__(
        self, name: str, network: int, environment: dict[str, str], read_only: bool
    ) -> None:
        self._name, self._network, self._read_only = name, network, read_only
        self._root = output(*BUILDAH, "mount", name)
        self._config = json.loads(output(*BUILDAH, "inspect", name))["Docker"]["config"]
        self._environment = [f"{key}={value}" for key, value in environment.items()]

    @property
    def command(self) -> list[str]:
        """What `docker run` starts."""
        return self.inside(*self._config["Entrypoint"], *self._config["Cmd"])

    @property
    def health_check(self) -> list[str]:
        return self.inside(*self._config["Healthcheck"]["Test"][1:])

    @property
    def baked_kernels(self) -> Path:
        return Path(self._root, "opt", "kernels")

    def inside(self, *command: str) -> list[str]:
        enter = ["nsenter", f"--net=/proc/{self._network}/ns/net"]
        if self._read_only:
            isolate = ["unshare", "--mount", "--pid", "--fork", "--kill-child"]
            mounts = ["sh", "-ec", _READ_ONLY, "sh", self._root, self._config["User"]]
            environment = ["env", "-i", *self._config["Env"], *self._environment]
            return [*enter, *isolate, *mounts, *environment, *command]
        options = ["--isolation=chroot", *(f"--env={pair}" for pair in self._environment)]
        return [*enter, *BUILDAH, "run", *options, self._name, "--", *command]


@contextlib.contextmanager
def container(
    image: str, ports: tuple[int, int], environment: dict[str, str], read_only: bool
) -> Iterator[Container]:
    """`ports` are the host's, on loopback, and the container's. No other traffic gets in or out."""
    with contextlib.ExitStack() as stack:
        name = output(*BUILDAH, "from", "--pull-never", image)
        stack.callback(output, *BUILDAH, "rm", name)
        listener = stack.enter_context(socket.create_server(("127.0.0.1", ports[0])))
        isolate = ["unshare", "--net", "sh", "-ec", 'ip link set lo up; exec "$@"', "sh"]
        forward = [sys.executable, "-m", "deploy.forward", str(listener.fileno()), str(ports[1])]
        network = Process([*isolate, *forward], pass_fds=[listener.fileno()], cwd=ROOT)
        stack.enter_context(network)
        while "forwarding" not in network.log:
            if network.child.poll() is not None:
                raise SystemExit("FAILED  the container's network could not be made")
            time.sleep(0.05)
        yield Container(name, network.child.pid, environment, read_only)


def server_processes(launcher: Process) -> list[psutil.Process]:
    """The Python processes under `launcher`, the first one first."""
    family = psutil.Process(launcher.child.pid).children(recursive=True)
    return [process for process in family if "python" in Path(process.exe()).name]
