"""Which analysis a parameter file asks for, and the arguments that go with it."""

from dataclasses import dataclass
from typing import Any, Self

from ..region.sphere import EARTH_RADIUS
from ..scanning.gini import SIZES
from ..simulation.significance import STOP_AFTER
from ..windows.kinds import Ellipses
from .parameters import Parameters
from .times import UNITS

# SaTScan's earth has a radius of 6,367 km. So many of our metres span the same angle as its kilometre.
KILOMETRE = EARTH_RADIUS / 6367
VALUE_MODELS = ("ordinal", "exponential", "normal", "multinomial")

_MODELS = {0: "poisson", 1: "bernoulli", 2: "permutation", 3: "ordinal", 4: "exponential", 5: "normal"}
_MODELS |= {6: "continuous Poisson", 7: "multinomial", 8: "rank", 9: "uniform time", 10: "batched"}
_ANALYSES = {  # whether each is over space, over time, and prospective
    1: (True, False, False),
    2: (False, True, False),
    3: (True, True, False),
    4: (True, True, True),
    6: (False, True, True),
}
_ABSENT_ANALYSES = {5: "spatial variation in temporal trends", 7: "the seasonal scan"}
_OVERLAPS = ["none", "no_centers", "no_centers_in_more_likely", "no_centers_in_less_likely"]
_OVERLAPS += ["no_mutual_centers", "any"]
_FREQUENCIES = {1: (1, "day"), 2: (7, "day"), 3: (1, "month"), 4: (3, "month"), 5: (12, "month")}


@dataclass(frozen=True)
class Design:
    """A study's kind. Its methods turn settings into arguments, and note those that must be refused."""

    prm: Parameters
    model: str
    in_space: bool
    in_time: bool
    prospective: bool
    sets: list[str]  # the ending of each data set's keys: "", "2", "3" ...

    @classmethod
    def read(cls, prm: Parameters) -> Self:
        """Read the type of analysis, the model and the data sets."""
        if (code := prm.whole("AnalysisType")) in _ABSENT_ANALYSES:
            prm.refuse("AnalysisType", _ABSENT_ANALYSES[code])
            prm.check()
        in_space, in_time, prospective = prm.choice("AnalysisType", _ANALYSES)
        model = prm.choice("ModelType", _MODELS)
        if model not in ("poisson", "bernoulli", "permutation", *VALUE_MODELS):
            prm.refuse("ModelType", f"the {model} model")
        elif in_time and model in VALUE_MODELS:
            prm.refuse("ModelType", f"the {model} model over time; it is supported with AnalysisType=1")
        elif model == "permutation" and not (in_space and in_time):
            prm.reject("AnalysisType", "3 or 4 under the space-time permutation model")
        endings = {key[8:] for key, (_, name) in prm.given.items() if key.startswith("casefile") and name}
        further = sorted(filter(str.isdigit, endings), key=int)
        if further and (in_time or model in VALUE_MODELS):
            prm.refuse(f"CaseFile{further[0]}", "several data sets, but for purely spatial counts")
        return cls(prm, model, in_space, in_time, prospective, ["", *further])

    @property
    def on_sphere(self) -> bool:
        """Whether the coordinates are latitude and longitude."""
        return self.prm.choice("CoordinatesType", {0: False, 1: True})

    @property
    def penalty(self) -> float:
        """The exponent of the penalty on long ellipses."""
        return self.prm.choice("NonCompactnessPenalty", {0: 0.0, 1: 0.5, 2: 1.0})

    @property
    def wants_gini(self) -> bool:
        """SaTScan passes over the switch where Gini clusters are not defined."""
        counts = self.model in ("poisson", "bernoulli") and not self.in_time
        return counts and self.prm.flag("ReportGiniClusters")

    @property
    def wants_gumbel_too(self) -> bool:
        """Whether the tables have Gumbel p-values beside the standard or sequential ones."""
        fits = self.model not in VALUE_MODELS and self.prm.whole("ScanAreas") == 1
        return fits and self.prm.flag("ReportGumbel") and self.prm.whole("PValueReportType") in (1, 2)

    def arguments(self) -> dict[str, Any]:
        """Return what the scan takes besides the data."""
        return self._test() | (self._windows() if self.in_space else {}) | self._time()

    def selection(self) -> dict[str, Any]:
        """Return the arguments of `select` that differ from its defaults."""
        prm, chosen = self.prm, {}
        if not self.in_space:
            return {}
        if prm.flag("UseReportOnlySmallerClusters"):
            prm.refuse_if_on("UseMaxCirclePopulationFileOption_Reported", "a max circle size file")
            share = self._share("MaxSpatialSizeInPopulationAtRisk_Reported")
            if share < self._share("MaxSpatialSizeInPopulationAtRisk"):
                chosen["max_population"] = share
            chosen |= self._radius("_Reported")
            if chosen and (self.in_time or prm.flag("IterativeScan")):
                prm.refuse("UseReportOnlySmallerClusters", "a cap on reported size, over time or in rounds")
        if self.wants_gini:
            self._check_gini(chosen.get("max_population", self._share("MaxSpatialSizeInPopulationAtRisk")))
        overlap = prm.choice("CriteriaForReportingSecondaryClusters", dict(enumerate(_OVERLAPS)))
        if overlap != "none" and prm.flag("ReportHierarchicalClusters") and not prm.flag("IterativeScan"):
            return chosen | {"overlap": overlap}
        return chosen

    def _test(self) -> dict[str, Any]:
        prm = self.prm
        direction = prm.choice("ScanAreas", {1: "high", 2: "low", 3: "both"})
        method = prm.choice("PValueReportType", {0: "satscan", 1: "standard", 2: "sequential", 3: "gumbel"})
        found: dict[str, Any] = {"model": self.model, "pvalue_method": method}
        found["n_simulations"] = prm.whole("MonteCarloReps")
        if method == "sequential" and prm.whole("EarlyTerminationThreshold") != STOP_AFTER:
            prm.refuse("EarlyTerminationThreshold", f"stopping at another number than {STOP_AFTER}")
        if self.model != "multinomial":
            found["direction"] = direction
        if self.model not in ("ordinal", "multinomial"):
            if direction != "low":
                found["min_cases"] = prm.whole("MinimumCasesInHighRateClusters")
            fewest = found.get("min_cases", 2) if self.model == "normal" else 0
            if (
                direction != "high"
                and max(prm.whole("MinimumCasesInLowRateClusters"), min(fewest, 2)) != fewest
            ):
                prm.refuse("MinimumCasesInLowRateClusters", "a minimum of its own for low clusters")
        if self.model not in ("ordinal", "multinomial", "normal"):
            if direction != "low" and prm.flag("RiskLimitHighClusters"):
                found["min_rr"] = prm.number("RiskThresholdHighClusters")
            if direction != "high" and prm.flag("RiskLimitLowClusters"):
                found["max_rr"] = prm.number("RiskThresholdLowClusters")
        if self.in_time:
            prm.refuse_if_on("IterativeScan", "the iterative scan over time")
        elif prm.flag("IterativeScan"):
            found["iterations"] = max(1, prm.whole("IterativeScanMaxIterations"))
            found["alpha"] = self.level("IterativeScanMaxPValue")
        if self.in_time or self.model != "poisson" or len(self.sets) > 1 or "iterations" in found:
            prm.refuse_if_on("CalculateOliveira", "Oliveira's F, but for one plain spatial Poisson scan")
        if len(self.sets) > 1:
            found["combine"] = prm.choice("MultipleDataSetsPurposeType", {0: "multivariate", 1: "adjust"})
        return found

    def level(self, key: str) -> float:
        """Return a cutoff for p-values. SaTScan's may be 1, and ours only as near as makes no difference."""
        return min(self.prm.number(key, 0, 1), 1 - 1e-12)

    def _windows(self) -> dict[str, Any]:
        prm = self.prm
        found = {"max_population": self._share("MaxSpatialSizeInPopulationAtRisk"), **self._radius("")}
        if prm.choice("SpatialWindowShapeType", {0: False, 1: True}):
            shapes, angles = prm.numbers("EllipseShapes"), prm.numbers("EllipseAngles")
            if len(angles) != len(shapes) or any(n % 1 or n < 1 for n in angles):
                prm.reject("EllipseAngles", "a whole number for each of the EllipseShapes")
            kept = {1.0: 1} | dict(zip(shapes, map(int, angles), strict=True))  # the circle always counts
            found["windows"] = Ellipses(self.penalty, tuple(kept), tuple(kept.values()), start_angle=90)
        if prm.flag("UseLocationsNetworkFile"):
            prm.refuse_if_on("SpatialWindowShapeType", "ellipses on a network")
            prm.refuse_if_on("UseGridFile", "a grid on a network")
            if not prm.text("CoordinatesFile"):
                prm.refuse("UseLocationsNetworkFile", "a network without a CoordinatesFile")
            if prm.whole("PurposeLocationsNetworkFile") != 1:
                prm.refuse("PurposeLocationsNetworkFile", "a network that only overrides some distances")
        return found

    def _share(self, key: str) -> float:
        return self.prm.number(key, 0, 100) / 100

    def _radius(self, ending: str) -> dict[str, Any]:
        if not self.prm.flag(f"UseDistanceFromCenterOption{ending}"):
            return {}
        radius = self.prm.number(f"MaxSpatialSizeInDistanceFromCenter{ending}", 0)
        return {"max_radius": f"{radius * KILOMETRE:.6f} m" if self.on_sphere else radius}

    def _check_gini(self, cap: float) -> None:
        prm = self.prm
        sizes = {round(size / 100, 9) for size in prm.numbers("SpatialMaxima")}
        if {size for size in sizes if size <= cap} != {size for size in SIZES if size <= cap}:
            prm.refuse("SpatialMaxima", "Gini clusters for other sizes than SaTScan's usual ones")
        prm.refuse_if_on("GiniIndexClusterReportingType", "the Gini clusters of every size")
        if len(self.sets) > 1 or prm.flag("IterativeScan") or not prm.whole("MonteCarloReps"):
            prm.refuse(
                "ReportGiniClusters", "Gini clusters of several sets, in rounds, or without replicates"
            )

    def _time(self) -> dict[str, Any]:
        prm = self.prm
        if not self.in_time:
            for key in ("AdjustForWeeklyTrends", "SpatialAdjustmentType"):  # SaTScan passes over a trend
                prm.refuse_if_on(key, "an adjustment in a purely spatial analysis")
            return {}
        unit, length = self._unit(), prm.whole("TimeAggregationLength", 1)
        longest: str | float = self._share("MaxTemporalSize") if not self._in_units() else ""
        if self.in_space:
            prm.refuse_if_on("IncludePurelyTemporal", "purely temporal clusters beside cylinders")
            prm.refuse_if_on("IncludePurelySpatial", "purely spatial clusters beside cylinders")
        which = prm.choice("IncludeClusters", {0: "all", 1: "alive", 2: "ranges"})
        if self.prospective:
            prm.refuse_if_on("AdjustForEarlierAnalyses", "an adjustment for earlier analyses")
            self._check_frequency((12 * length, "month") if unit == "year" else (length, unit))
        elif which == "ranges":
            prm.refuse("IncludeClusters", "ranges for a cluster's start and end")
        return {
            "prospective": self.prospective or which == "alive",
            "temporal_only": not self.in_space,
            "interval": f"{length} {unit}s",
            "max_duration": longest or f"{int(prm.number('MaxTemporalSize', 0))} {unit}s",
            "min_duration": f"{prm.whole('MinimumTemporalClusterSize', 1)} {unit}s",
            "weekday": prm.flag("AdjustForWeeklyTrends"),
            "time_trend": self._trend(length),
            "spatial_adjustment": prm.choice("SpatialAdjustmentType", {0: False, 1: True, 2: True}),
        }

    def _in_units(self) -> bool:
        return self.prm.choice("MaxTemporalSizeInterpretation", {0: False, 1: True})

    def _unit(self) -> str:
        prm = self.prm
        precision, unit = (prm.choice(key, UNITS) for key in ("PrecisionCaseTimes", "TimeAggregationUnits"))
        if precision == "none":
            prm.reject("PrecisionCaseTimes", "above 0 in an analysis over time")
        fitting = ["generic"] if precision == "generic" else ["year", "month", "day"]
        if unit not in fitting[: fitting.index(precision) + 1]:
            prm.reject("TimeAggregationUnits", "the unit of PrecisionCaseTimes, or a longer one")
        if unit == "generic":
            prm.refuse_if_on("AdjustForWeeklyTrends", "weekdays in generic time")
        return "day" if unit == "generic" else unit

    def _trend(self, length: int) -> str | float | None:
        prm, key = self.prm, "TimeTrendAdjustmentType"
        code = prm.choice(key, {code: code for code in range(6)})
        if code in (1, 5):
            prm.refuse(key, "a quadratic trend" if code == 5 else "a former adjustment, whose successor is 4")
        if code == 2 and prm.whole("PrecisionCaseTimes") == 4:
            prm.refuse(key, "a given trend in generic time")
        if (
            code == 4
            and prm.text("TimeStratifiedAdjLength")
            and prm.whole("TimeStratifiedAdjLength") != length
        ):
            prm.refuse("TimeStratifiedAdjLength", "strata of another length than TimeAggregationLength")
        return (
            prm.number("TimeTrendPercentage", -100)
            if code == 2
            else {3: "log_linear", 4: "stratified"}.get(code)
        )

    def _check_frequency(self, interval: tuple[int, str]) -> None:
        """The recurrence interval assumes one scan for each interval."""
        prm = self.prm
        if prm.is_on("ProspectiveFrequencyType"):
            n, unit = prm.choice("ProspectiveFrequencyType", _FREQUENCIES)
            if (n * prm.whole("ProspectiveFrequency", 1), unit) != interval:
                prm.refuse("ProspectiveFrequencyType", "scans at another frequency than the time aggregation")
