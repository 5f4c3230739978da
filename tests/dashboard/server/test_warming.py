"""`--warm`, and so the image, must compile every kernel that the engine has."""

import importlib
import pkgutil
import subprocess
import sys
from types import ModuleType

from numba.extending import is_jitted

import engine
from dashboard.server import warming
from engine.meanfield import stepper
from tests.browser.harness import ROOT


def test_warming_reaches_every_kernel():
    # In a process of its own, where no other test has run a kernel.
    command = [sys.executable, "-m", "tests.dashboard.server.test_warming"]
    missed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert missed.split() == []


def callees(kernel):
    """A kernel from the cache holds the code of those that it calls, which are never loaded."""
    names, scope = kernel.py_func.__code__.co_names, kernel.py_func.__globals__
    named = [scope[name] for name in names if name in scope]
    modules = [thing for thing in named if isinstance(thing, ModuleType)]
    named += [vars(module).get(name) for module in modules for name in names]
    return set(filter(is_jitted, named))


def missed_kernels():
    warming.compile_every_kernel()
    found = pkgutil.walk_packages(engine.__path__, "engine.")
    modules = [importlib.import_module(module.name) for module in found]
    kernels = {thing for module in modules for thing in vars(module).values() if is_jitted(thing)}
    assert kernels
    reached = {kernel for kernel in kernels if kernel.signatures}
    for signature in stepper.advance.signatures:
        # The stepper takes in the code of the equation that its first argument belongs to.
        equation = stepper.EQUATIONS[signature[0].instance_class]
        reached |= {equation.implicit_step, equation.turnover}
    while more := set().union(*map(callees, reached)) - reached:
        reached |= more
    return sorted(f"{kernel.py_func.__module__}.{kernel.__name__}" for kernel in kernels - reached)


if __name__ == "__main__":
    print(*missed_kernels())
