"""The keys of a parameter file, and what each is to geoclust. Any other key is refused."""

import re

# Those that are read, by their heading in SaTScan 10, each with the value that it takes if it is left out
BY_HEADING = {
    "Input": {
        "CaseFile": "",
        "ControlFile": "",
        "PopulationFile": "",
        "CoordinatesFile": "",
        "CoordinatesType": "1",
        "UseGridFile": "n",
        "GridFile": "",
        "PrecisionCaseTimes": "1",
        "StartDate": "2000/1/1",
        "EndDate": "2000/12/31",
    },
    "Data Checking": {
        "StudyPeriodCheckType": "0",
        "GeographicalCoordinatesCheckType": "0",
    },
    "Multiple Data Sets": {
        "MultipleDataSetsPurposeType": "0",
    },
    "Analysis": {
        "AnalysisType": "1",
        "ModelType": "0",
        "ScanAreas": "1",
        "TimeAggregationUnits": "0",
        "TimeAggregationLength": "1",
    },
    "Locations Network": {
        "UseLocationsNetworkFile": "n",
        "LocationsNetworkFilename": "",
        "PurposeLocationsNetworkFile": "1",
    },
    "Spatial Window": {
        "MaxSpatialSizeInPopulationAtRisk": "50",
        "UseDistanceFromCenterOption": "n",
        "MaxSpatialSizeInDistanceFromCenter": "1",
        "SpatialWindowShapeType": "0",
        "NonCompactnessPenalty": "1",
        "IncludePurelyTemporal": "n",
    },
    "Elliptic Scan": {
        "EllipseShapes": "1.5,2,3,4,5",
        "EllipseAngles": "4,6,9,12,15",
    },
    "Temporal Window": {
        "MinimumTemporalClusterSize": "1",
        "MaxTemporalSizeInterpretation": "0",
        "MaxTemporalSize": "50",
        "IncludePurelySpatial": "n",
        "IncludeClusters": "0",
    },
    "Cluster Restrictions": {
        "RiskLimitHighClusters": "n",
        "RiskThresholdHighClusters": "1",
        "RiskLimitLowClusters": "n",
        "RiskThresholdLowClusters": "1",
        "MinimumCasesInLowRateClusters": "0",
        "MinimumCasesInHighRateClusters": "2",
    },
    "Space and Time Adjustments": {
        "TimeTrendAdjustmentType": "0",
        "TimeTrendPercentage": "0",
        "TimeStratifiedAdjLength": "",
        "AdjustForWeeklyTrends": "n",
        "SpatialAdjustmentType": "0",
    },
    "Inference": {
        "PValueReportType": "0",
        "EarlyTerminationThreshold": "50",
        "ReportGumbel": "n",
        "MonteCarloReps": "999",
        "AdjustForEarlierAnalyses": "n",
        "IterativeScan": "n",
        "IterativeScanMaxIterations": "10",
        "IterativeScanMaxPValue": "0.05",
    },
    "Miscellaneous Analysis": {
        "ProspectiveFrequencyType": "0",
        "ProspectiveFrequency": "1",
        "CalculateOliveira": "n",
        "NumBootstrapReplications": "1000",
        "OliveiraPvalueCutoff": "0.05",
    },
    "Spatial Output": {
        "ReportHierarchicalClusters": "y",
        "CriteriaForReportingSecondaryClusters": "0",
        "ReportGiniClusters": "n",
        "GiniIndexClusterReportingType": "0",
        "SpatialMaxima": "1,2,3,4,5,6,8,10,12,15,20,25,30,40,50",
        "GiniIndexClustersPValueCutOff": "0.05",
        "UseReportOnlySmallerClusters": "n",
        "MaxSpatialSizeInPopulationAtRisk_Reported": "50",
        "UseDistanceFromCenterOption_Reported": "n",
        "MaxSpatialSizeInDistanceFromCenter_Reported": "1",
        "UseMaxCirclePopulationFileOption_Reported": "n",
    },
}
DEFAULTS = {key: value for own in BY_HEADING.values() for key, value in own.items()}

# Switches that must be off, and what each asks for
ABSENT = {
    "UseNeighborsFile": "a file of neighbours",
    "UseMetaLocationsFile": "meta locations",
    "MultipleCoordinatesType": "several coordinates for one location",
    "UseMaxCirclePopulationFileOption": "a max circle size file",
    "EarlySimulationTermination": "an old rule for stopping early; PValueReportType=2 is its successor",
    "IsotonicScan": "the isotonic scan",
    "UseAdjustmentsByRRFile": "a file of known relative risks",
    "PerformStandardDrilldown": "a drilldown",
    "PerformBernoulliDrilldown": "a drilldown",
    "PerformPowerEvaluation": "a power evaluation",
    "SimulatedDataMethodType": "replicates from a file",
}

# The details of what is refused. They do nothing while its switch is off.
IDLE = re.compile(
    r"""NeighborsFilename | MetaLocationsFilename | MultipleLocationsFile | MaxCirclePopulationFile
    | Max(Spatial)?SizeInMaxCirclePopulationFile(_Reported)? | Interval(Start|End)Range | TimeTrendType
    | AdjustmentsByKnownRelativeRisksFilename | ProspectiveStartDate | Drilldown\w+ | Polygon\d+
    | PowerE(valuation|stimation)\w+ | CriticalValue(Type|\d+) | NumberPowerReplications
    | AlternativeHypothesisFilename | ReportPowerEvaluationSimulationData | SimulatedDataInputFilename""",
    re.IGNORECASE | re.VERBOSE,
)

# SaTScan's own output, mail and running
IGNORED = re.compile(
    r"""(Output|Results|Launch|Print|Email|CustomEmail|TemporalGraph)\w* | \w+(ASCII|DBase) | \w*KML\w*
    | LineList\w+ | CutoffClusterLinelistCSV | SimulatedDataOutputFilename | CriticalValue | ReportClusterRank
    | ReportGiniIndexCoefficents | NumberParallelProcesses | SuppressWarnings
    | LogRunToHistoryFile | ExecutionType | RandomSeed | RandomlyGenerateSeed | Version""",
    re.IGNORECASE | re.VERBOSE,
)

# The files of further data sets, the sets' names, and how any file is laid out
OF_FILES = re.compile(
    r"""(Case|Control|Population)File[1-9]\d* | DataSet\d+-Name
    | \w+-Source(Type|FieldMap|Delimiter|Grouper|Skip|FirstRowHeader|LinelistFieldMap)""",
    re.IGNORECASE | re.VERBOSE,
)

# The key behind each argument that the analyses' messages may mention
FOR_ARGUMENT = {
    "cases": "CaseFile",
    "controls": "ControlFile",
    "population": "PopulationFile",
    "expected": "PopulationFile",
    "grid": "GridFile",
    "model": "ModelType",
    "direction": "ScanAreas",
    "start": "StartDate",
    "end": "EndDate",
    "interval": "TimeAggregationLength",
    "temporal_only": "AnalysisType",
    "prospective": "AnalysisType",
    "max_duration": "MaxTemporalSize",
    "min_duration": "MinimumTemporalClusterSize",
    "max_population": "MaxSpatialSizeInPopulationAtRisk",
    "max_radius": "MaxSpatialSizeInDistanceFromCenter",
    "min_cases": "MinimumCasesInHighRateClusters",
    "min_rr": "RiskThresholdHighClusters",
    "max_rr": "RiskThresholdLowClusters",
    "weekday": "AdjustForWeeklyTrends",
    "time_trend": "TimeTrendAdjustmentType",
    "spatial_adjustment": "SpatialAdjustmentType",
    "pvalue_method": "PValueReportType",
    "iterations": "IterativeScan",
    "overlap": "CriteriaForReportingSecondaryClusters",
    "n_draws": "NumBootstrapReplications",
}
