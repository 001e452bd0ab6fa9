"""A model of an iteration on W workers, from measured parts, checked on one and on two.

A call to the workers takes a round trip, plus a cost for each task and each megabyte, plus the
time of the busiest worker: its set-up for the design and its share of the batches.
"""

import pickle
import time
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

import fleetopt
from fleetopt.checks.gathering import Gathering
from fleetopt.checks.start import inspect_start
from fleetopt.cluster.launch import Where, launched
from fleetopt.optimise.functions import NO_ROWS
from fleetopt.problem.reader import read_problem
from tests.benchmarks.measuring import timed
from tests.support.system import CONFIGS

ITERATIONS = 8
WORKERS = (2, 10, 100, 1000)
OWN_SOLVER = 60.0  # seconds for one model, with gradients


class Echo:
    def reply(self, batch, size):
        return np.zeros(size, dtype=np.uint8)


@dataclass
class Call:
    tasks: list[float]  # seconds for each batch on a worker that has seen the design
    set_up: float
    megabytes: float

    def seconds(self, workers, dask):
        trip, per_task, per_megabyte = dask
        busiest = max(sum(self.tasks[i::workers]) for i in range(min(workers, len(self.tasks))))
        return (
            trip
            + per_task * len(self.tasks)
            + per_megabyte * self.megabytes
            + self.set_up
            + busiest
        )


def dask_costs():
    with launched(Where(2), 2, [], lambda workers: None) as farm:
        spread = farm.share(Echo())

        def seconds(tasks, size):
            return np.median(timed(lambda: spread("reply", [(i, size) for i in range(tasks)]), 15))

        few, many, large = seconds(2, 0), seconds(42, 0), seconds(2, 2**22)
    return few - (many - few) / 20, (many - few) / 40, (large - few) / 8


def calls_of(file, design):
    """A worker's set-up is what its last batch takes alone, less what it takes after the others."""
    problem, seconds, sizes = read_problem(file), defaultdict(list), {}
    together, alone = inspect_start(problem), inspect_start(problem)

    def spread(method, calls):
        answers, seconds[method] = [], []
        for inspection, arguments in (*((together, each) for each in calls), (alone, calls[-1])):
            began = time.perf_counter()
            answers.append(getattr(inspection, method)(*arguments))
            seconds[method].append(time.perf_counter() - began)
        sizes[method] = len(pickle.dumps(answers[:-1])) / 2**20
        return answers[:-1]

    functions = Gathering(together, spread, keep_responses=True)
    with threadpool_limits(1):
        for nudged in (design, design * (1 + 1e-9)):  # the first also compiles the model
            functions.gradients(nudged, functions.values(nudged, NO_ROWS).rows)
    for method, (first, *rest, by_itself) in seconds.items():
        set_up = min(max(by_itself - rest[-1], 0.0), first)
        yield Call([first - set_up, *rest], set_up, sizes[method])


def rows(options, scratch):
    dask = dask_costs()
    yield (
        "Dask",
        "{:.0f} ms a round trip, {:.1f} ms a task, {:.1f} ms a MB".format(*(1e3 * s for s in dask)),
        "",
        "",
    )
    for name in ("queensferry", "queensferry-nonlinear"):
        file, found = CONFIGS / f"{name}.yaml", {}
        for workers in (1, 2):
            store = scratch / f"{name}{workers}"
            fleetopt.run(file, store, workers=workers, max_iterations=ITERATIONS)
            history = fleetopt.history(store, timings=True)
            plain = history[history.evaluations.diff() == 1][1:]  # one trial and one gradient
            found[workers] = plain.filter(like="seconds").sum(axis=1).median()
        master = (plain.optimiser_seconds + plain.store_seconds).median()
        calls = list(calls_of(file, np.array(list(fleetopt.design(store).values()))))
        model = {w: master + sum(call.seconds(w, dask) for call in calls) for w in (1, *WORKERS)}
        yield (
            f"an iteration of `{name}` on 2 workers",
            f"{found[2]:.3g} s (model: {model[2]:.3g})",
            f"on 1: {found[1]:.3g} s (model: {model[1]:.3g})",
            f"{found[1] / found[2]:.2f}× faster",
        )
        yield _modelled(name, model)
    own = Call([OWN_SOLVER] * 145, 0.0, 2.0)
    yield _modelled(
        f"145 models of {OWN_SOLVER:.0f} s in your own solver",
        {w: master + own.seconds(w, dask) for w in (1, *WORKERS)},
    )


def _modelled(name, seconds):
    gains = ", ".join(f"{seconds[1] / seconds[workers]:.3g}×" for workers in WORKERS)
    return f"model only: {name}", "", "on " + ", ".join(map(str, WORKERS)) + " workers", gains
