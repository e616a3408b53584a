"""Scan many simulated data sets. All methods see the same ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import geopandas as gpd
import numpy as np

from .._checks import InputError, fraction
from .._messages import arg
from .._settings import settings_of
from .._threads import checkpoint
from .._types import Bools, Floats, Ints
from ..kernels.layout import LANES
from ..models import ModelOptions
from ..models.base import Model
from ..region.output import with_row_values
from ..scanning.methods import Method, prepare, read_methods
from ..scanning.posterior import average_over_windows
from ..scanning.replicates import Statistics
from ..simulation.engine import MonteCarlo, repetitions, stream
from ..simulation.pvalues import pvalues
from ..study.evidence import Evidence
from ..study.inputs import Inputs
from ..study.study import Study
from ..windows.options import WindowOptions
from .planting import Scenario
from .result import PowerMapResult
from .source import Source

_DATA, _NULL = range(2)  # the two families of random streams


@dataclass(frozen=True)
class Design:
    """The arguments that say what to simulate, and what to try on it."""

    n_cases: int | None
    rate: float | None
    methods: Sequence[str] | None
    n_datasets: int
    alpha: float | None = None  # None where nothing is tested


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
    def read(
        cls,
        function: Callable[..., object],
        inputs: Inputs,
        model: ModelOptions,
        windows: WindowOptions,
        run: MonteCarlo,
        design: Design,
        **recorded: object,
    ) -> Self:
        """Check the arguments that the studies share, and record them with the public `function`'s own."""
        names, n_datasets = read_methods(design.methods), repetitions("n_datasets", design.n_datasets, 1)
        if design.alpha is not None and 1 / (run.n_simulations + 1) > fraction("alpha", design.alpha, 0.05):
            raise InputError(
                f"With {arg('n_simulations', run.n_simulations)}, no test can reach "
                f"{arg('alpha', design.alpha)}. Simulate more."
            )
        if model.null == "negative_binomial":
            raise InputError(
                f"The simulated data have no overdispersion for {arg('null', model.null)} to fit. Leave it "
                "out."
            )
        study = Study.read(inputs, model, windows, simulated=True)
        source = Source.read(study.region, study.model, design.n_cases, design.rate)
        settings = settings_of(function, inputs, model, windows, run, design, methods=names, **recorded)
        return cls(
            study, source, *prepare(names, study, run.workers, source.total), run, n_datasets, settings
        )

    def data_sets(self, scenarios: Sequence[Scenario]) -> DataSets:
        """Return the data sets of these scenarios."""
        return DataSets(self.source, scenarios, self.n_datasets, self.run.seed)

    def test(self, data: DataSets, run: MonteCarlo) -> tuple[Floats, Ints]:
        """Return scenarios x data sets x methods p-values, and which null distribution each data set used."""
        n_tasks, per_null = len(data.scenarios) * data.n_batches, math.ceil(run.n_simulations / LANES)
        guess = per_null * (1 if self.source.n_cases or self.study.model.fixed_null else 100)
        with run.stages(n_tasks, guess) as (first, second):
            values = np.concatenate(first.map(partial(_score, data, self.statistics), n_tasks))
            totals, which = np.unique(
                self.source.null_totals(values[:, 0].astype(np.int64)), return_inverse=True
            )
            task = partial(_simulate, self.study.model, self.statistics, run.seed, totals, per_null)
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
        """Return scenarios x data sets x methods x (sensitivity, ppv, holds a centre), where `wanted`."""
        task = partial(_locate, data, self.evidence, list(self.methods.values()), wanted)
        return np.concatenate(run.map(task, len(data.scenarios) * data.n_batches)).reshape(*wanted.shape, 3)

    def selections(self, data: DataSets) -> Floats:
        """Return methods x cells: the share of most likely clusters or, for WALR, the mean posterior."""
        sums = self.run.map(partial(_select, data, self.evidence, self.methods), data.n_batches)
        return np.sum(sums, axis=0) / data.n_datasets

    def result(
        self,
        gdf: gpd.GeoDataFrame,
        by_cell: Floats,
        name: str,
        legend: str,
        note: str,
        outline: tuple[gpd.GeoDataFrame | None, str] = (None, ""),
    ) -> PowerMapResult:
        """Return the map of methods x cells figures."""
        region = self.study.region
        columns = {method: row[region.cell] for method, row in zip(self.methods, by_cell, strict=True)}
        return PowerMapResult(
            settings=self.settings,
            cells=with_row_values(gdf, region, columns),
            _region=region,
            _name=name,
            _legend=legend,
            _note=note,
            _outline=outline,
        )


def _score(data: DataSets, statistics: Statistics, number: int) -> Floats:
    counts, used = data.batch(number)
    return np.column_stack([counts.sum(axis=1), statistics(counts)])[:used]


def _simulate(
    model: Model, statistics: Statistics, seed: int, totals: Ints, per_null: int, number: int
) -> Floats:
    total, batch = int(totals[number // per_null]), number % per_null
    return statistics(model.replicates(total)(stream(seed, _NULL, total, batch)))


def _most_likely(method: Method, evidence: Evidence) -> Ints:
    found = next(method.on(evidence).clusters(), None)
    return np.empty(0, np.intp) if found is None else evidence.cells(found)


def _locate(data: DataSets, evidence: Evidence, methods: list[Method], wanted: Bools, number: int) -> Floats:
    (scenario, batch), (counts, used) = divmod(number, data.n_batches), data.batch(number)
    people, planted = evidence.study.family.sizes, np.zeros(evidence.n_cells)
    cells, share, _, centres = data.scenarios[scenario]
    planted[cells] = share * people[cells]
    wanted = wanted[scenario, batch * LANES :][:used]
    measures = np.full((used, len(methods), 3), np.nan)
    for lane in np.flatnonzero(wanted.any(axis=1)) if len(cells) else []:
        checkpoint()
        here = evidence.on(counts[lane].astype(float))
        for j in np.flatnonzero(wanted[lane]):
            found = _most_likely(methods[j], here)
            inside, holds_centre = planted[found].sum(), np.isin(centres, found).any()
            measures[lane, j] = (
                inside / planted.sum(),
                inside / max(people[found].sum(), 1e-300),
                holds_centre,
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
