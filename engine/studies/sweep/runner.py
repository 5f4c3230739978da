"""Carries out a sweep. The pool decides where a run is done, and nothing else."""

import itertools
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future

from engine.errors import InputError
from engine.studies.sweep.plan import Run, Sweep
from engine.studies.sweep.pools import Pool
from engine.studies.sweep.rows import Row, failed_row, measured_rows
from engine.studies.sweep.table import Table

RUNS_PER_TASK = {"theory": 16, "simulation": 1}
"""An equation is solved in less time than a cluster takes to hand out a task."""
WAKE_SECONDS = 0.5
"""An endless wait would not notice Ctrl-C on Windows."""


def complete(
    sweep: Sweep, table: Table, pool: Pool, progress: Callable[[int], object] = lambda runs: None
) -> None:
    """Add the runs that `table` lacks. `progress` is told how many have just ended."""
    table.tidy()
    tasks = _tasks(run for run in sweep.runs() if run.number not in table)
    pending: dict[Future[list[Row]], list[Run]] = {}
    ended: queue.SimpleQueue[Future[list[Row]]] = queue.SimpleQueue()
    while True:
        # One at a time, so that results are written while a long backlog is handed out.
        if ended.empty() and len(pending) < pool.backlog and (runs := next(tasks, None)):
            try:
                future = pool.submit(measured_rows, sweep.fingerprint, runs)
            except Exception as error:
                raise _pool_failure(error) from error
            pending[future] = runs
            future.add_done_callback(ended.put)
        elif pending:
            try:
                future = ended.get(timeout=WAKE_SECONDS)
            except queue.Empty:
                continue
            rows = _rows(future, pending.pop(future), sweep, pool)
            table.add(rows)
            progress(len(rows))
        else:
            break
    table.tidy()


def _tasks(runs: Iterator[Run]) -> Iterator[list[Run]]:
    for method, group in itertools.groupby(runs, lambda run: run.method):
        while task := list(itertools.islice(group, RUNS_PER_TASK[method])):
            yield task


def _rows(future: Future[list[Row]], runs: list[Run], sweep: Sweep, pool: Pool) -> list[Row]:
    try:
        return future.result()
    except pool.crashes:
        return [failed_row(sweep.fingerprint, run, "each worker that took it died") for run in runs]
    except InputError:
        raise
    except (ImportError, AttributeError) as error:
        # A run's own errors become rows, so this is an engine too old to check itself, or none.
        raise InputError(
            "a worker has another engine than this command, or none ({reason}). Install the same "
            "release on both, and restart the worker. Finished runs are kept; the same command "
            "resumes",
            reason=str(error),
        ) from error
    except Exception as error:
        raise _pool_failure(error) from error


def _pool_failure(error: Exception) -> ConnectionError:
    cause = "the scheduler was lost" if isinstance(error, CancelledError) else repr(error)
    return ConnectionError(
        f"the workers could not go on: {cause}. A scheduler and its workers must stay up, and "
        "have this release installed. Finished runs are kept; the same command resumes"
    )
