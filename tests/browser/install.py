"""Get a Chromium for the tests, unless this machine has one."""

import os
import platform
import shutil
import subprocess
import sys

from tests.browser.harness import installed_chromium


def main():
    if installed_chromium():
        return
    if shutil.which("apt-get") and os.geteuid() == 0 and _debian_install():
        return
    subprocess.run(
        [sys.executable, "-m", "playwright", "install", "--with-deps", "chromium"], check=True
    )


def _debian_install():
    """Ubuntu's package of this name is only a stub for a snap."""
    if platform.freedesktop_os_release()["ID"] != "debian":
        return False
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    packages = ["--no-install-recommends", "chromium", "fonts-dejavu-core"]
    subprocess.run(["apt-get", "install", "-y", "-qq", *packages], check=True, env=quiet)
    return True


if __name__ == "__main__":
    main()
