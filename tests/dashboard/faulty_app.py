"""The dashboard with a worker that breaks at ψ = 13."""

from dashboard.ui.stage.run import Run
from dashboard.shell import serve_viewer


def breaking(run, advance=Run.advance_simulation):
    if run.market.psi == 13:
        raise RuntimeError("planted fault")
    advance(run)


Run.advance_simulation = breaking
serve_viewer()
