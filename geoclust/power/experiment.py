"""Scan many simulated data sets. All methods see the same ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._checks import InputError, fraction, whole_number
from .._settings import record
from .._threads import checkpoint
from .._types import Bools, Floats, Ints
from ..kernels.layout import LANES
from ..scanning.analysis import read_methods
from ..scanning.methods import Method, prepare
from ..scanning.posterior import average_over_windows
from ..scanning.replicates import Statistics
from ..simulation.engine import MonteCarlo, stream
from ..simulation.pvalues import pvalues
from ..study.evidence import Evidence
from ..study.study import Study
from .planting import Scenario
from .source import Source

_RUN = ("rng", "workers", "executor", "progress")
_SCAN = "model direction max_radius max_population min_cases windows prior centers boundary missing null"
_DATA, _NULL = range(2)  # the two families of random streams


@dataclass(frozen=True)
class DataSets:
    """The data sets of some scenarios, in batches that can be drawn again anywhere."""

    source: Source
    scenarios: Sequence[Scenario]
    n_datasets: int
    seed: int

    @property
    def n_batches(self) -> int:
        """The number of batches in each scenario."""
        return math.ceil(self.n_datasets / LANES)

    def batch(self, number: int) -> tuple[Ints, int]:
        """Return LANES x cells cases, and how many of those rows are used."""
        scenario, batch = divmod(number, self.n_batches)
        counts = self.source.draw(self.scenarios[scenario], stream(self.seed, _DATA, scenario, batch))
        return counts, min(LANES, self.n_datasets - batch * LANES)


@dataclass(frozen=True)
class Experiment:
    """A map, its windows, and the methods to try."""

    study: Study
    source: Source
    evidence: Evidence
    methods: dict[str, Method]
    statistics: Statistics
    run: MonteCarlo
    n_datasets: int
    settings: dict[str, Any]

    @classmethod
    def read(cls, arguments: dict[str, Any]) -> "Experiment":
        """Check the arguments that the studies share."""
        names, alpha = (
            read_methods(arguments["methods"]),
            fraction("alpha", arguments.get("alpha", 0.05), 0.05),
        )
        n_datasets = whole_number("n_datasets", arguments["n_datasets"], 1)
        run = MonteCarlo.of(arguments.get("n_simulations", 0), *(arguments[name] for name in _RUN))
        if "n_simulations" in arguments and 1 / (run.n_simulations + 1) > alpha:
            raise InputError(
                f"With n_simulations={run.n_simulations}, no test can reach alpha={alpha:g}. Raise it."
            )
        if arguments.get("null") == "negative_binomial":
            raise InputError(
                'The simulated data have no overdispersion for null="negative_binomial" to fit. Leave it out.'
            )
        columns = {name: arguments[name] for name in ("population", "expected", "baseline")}
        options: dict[str, Any] = {name: arguments.get(name) for name in _SCAN.split()}
        study = Study.read(arguments["gdf"], columns, rescale=True, **options)
        source = Source.read(study.region.cell, study.counts, arguments)
        settings = record({name: value for name, value in arguments.items() if name not in ("gdf", *_RUN)})
        settings |= {"methods": names, "seed": run.seed}
        return cls(study, source, *prepare(names, study, run.workers), run, n_datasets, settings)

    def data_sets(self, scenarios: Sequence[Scenario]) -> DataSets:
        """Return the data sets of these scenarios."""
        return DataSets(self.source, scenarios, self.n_datasets, self.run.seed)

    def test(self, data: DataSets, run: MonteCarlo) -> tuple[Floats, Ints]:
        """Return scenarios x data sets x methods p-values, and which null distribution each data set used."""
        n_tasks, per_null = len(data.scenarios) * data.n_batches, math.ceil(run.n_simulations / LANES)
        guess = per_null * (1 if self.source.n_cases or self.source.has_baseline else 100)
        with run.stages(n_tasks, guess) as (first, second):
            values = np.concatenate(first.map(partial(_score, data, self.statistics), n_tasks))
            totals, which = np.unique(
                self.source.null_totals(values[:, 0].astype(np.int64)), return_inverse=True
            )
            task = partial(
                _simulate, self.source, self.study.null, self.statistics, run.seed, totals, per_null
            )
            nulls = np.array(second.map(task, len(totals) * per_null)).reshape(
                len(totals), per_null * LANES, -1
            )
        p = values[:, 1:]
        for number, replicates in enumerate(nulls[:, : run.n_simulations]):
            rows = np.flatnonzero(which == number)
            for j, column in enumerate(replicates.T):
                p[rows, j] = pvalues(p[rows, j], column)
        return p.reshape(len(data.scenarios), data.n_datasets, -1), which.reshape(len(data.scenarios), -1)

    def locate(self, data: DataSets, wanted: Bools, run: MonteCarlo) -> Floats:
        """Return scenarios x data sets x methods x (sensitivity, ppv), where `wanted`."""
        task = partial(_locate, data, self.evidence, list(self.methods.values()), wanted)
        return np.concatenate(run.map(task, len(data.scenarios) * data.n_batches)).reshape(*wanted.shape, 2)

    def selections(self, data: DataSets) -> Floats:
        """Return methods x cells: the share of most likely clusters or, for WALR, the mean posterior."""
        sums = self.run.map(partial(_select, data, self.evidence, self.methods), data.n_batches)
        return np.sum(sums, axis=0) / data.n_datasets


def _score(data: DataSets, statistics: Statistics, number: int) -> Floats:
    counts, used = data.batch(number)
    return np.column_stack([counts.sum(axis=1), statistics(counts)])[:used]


def _simulate(
    source: Source, name: str, statistics: Statistics, seed: int, totals: Ints, per_null: int, number: int
) -> Floats:
    total, batch = int(totals[number // per_null]), number % per_null
    return statistics(source.null(total, name)(stream(seed, _NULL, total, batch)))


def _most_likely(method: Method, evidence: Evidence) -> Ints:
    found = next(method.on(evidence).clusters(), None)
    return np.empty(0, np.intp) if found is None else evidence.cells(found)


def _locate(data: DataSets, evidence: Evidence, methods: list[Method], wanted: Bools, number: int) -> Floats:
    (scenario, batch), (counts, used) = divmod(number, data.n_batches), data.batch(number)
    people, planted = evidence.study.family.sizes, np.zeros(evidence.n_cells)
    cells, share, _ = data.scenarios[scenario]
    planted[cells] = share * people[cells]
    wanted = wanted[scenario, batch * LANES :][:used]
    measures = np.full((used, len(methods), 2), np.nan)
    for lane in np.flatnonzero(wanted.any(axis=1)) if len(cells) else []:
        checkpoint()
        here = evidence.on(counts[lane].astype(float))
        for j in np.flatnonzero(wanted[lane]):
            found = _most_likely(methods[j], here)
            measures[lane, j] = planted[found].sum() / np.array(
                [planted.sum(), max(people[found].sum(), 1e-300)]
            )
    return measures


def _select(data: DataSets, evidence: Evidence, methods: dict[str, Method], number: int) -> Floats:
    counts, used = data.batch(number)
    sums = np.zeros((len(methods), evidence.n_cells))
    for cases in counts[:used]:
        checkpoint()
        here = evidence.on(cases.astype(float))
        for row, (name, method) in zip(sums, methods.items(), strict=True):
            if name == "walr":
                row += average_over_windows(here).posterior
            else:
                row[_most_likely(method, here)] += 1
    return sums
