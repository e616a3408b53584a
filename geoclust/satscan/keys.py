"""The keys of a parameter file, and what each is to geoclust. Any other key is refused."""

import re

# Those that are read, each with the value that SaTScan takes where a file leaves it out
DEFAULTS = {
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
    "StudyPeriodCheckType": "0",
    "GeographicalCoordinatesCheckType": "0",
    "MultipleDataSetsPurposeType": "0",
    "AnalysisType": "1",
    "ModelType": "0",
    "ScanAreas": "1",
    "TimeAggregationUnits": "0",
    "TimeAggregationLength": "1",
    "UseLocationsNetworkFile": "n",
    "LocationsNetworkFilename": "",
    "PurposeLocationsNetworkFile": "1",
    "MaxSpatialSizeInPopulationAtRisk": "50",
    "UseDistanceFromCenterOption": "n",
    "MaxSpatialSizeInDistanceFromCenter": "1",
    "SpatialWindowShapeType": "0",
    "NonCompactnessPenalty": "1",
    "EllipseShapes": "1.5,2,3,4,5",
    "EllipseAngles": "4,6,9,12,15",
    "MinimumTemporalClusterSize": "1",
    "MaxTemporalSizeInterpretation": "0",
    "MaxTemporalSize": "50",
    "IncludePurelyTemporal": "n",
    "IncludePurelySpatial": "n",
    "IncludeClusters": "0",
    "RiskLimitHighClusters": "n",
    "RiskThresholdHighClusters": "1",
    "RiskLimitLowClusters": "n",
    "RiskThresholdLowClusters": "1",
    "MinimumCasesInLowRateClusters": "0",
    "MinimumCasesInHighRateClusters": "2",
    "TimeTrendAdjustmentType": "0",
    "TimeTrendPercentage": "0",
    "TimeStratifiedAdjLength": "",
    "AdjustForWeeklyTrends": "n",
    "SpatialAdjustmentType": "0",
    "PValueReportType": "0",
    "EarlyTerminationThreshold": "50",
    "MonteCarloReps": "999",
    "AdjustForEarlierAnalyses": "n",
    "ProspectiveFrequencyType": "0",
    "ProspectiveFrequency": "1",
    "IterativeScan": "n",
    "IterativeScanMaxIterations": "10",
    "IterativeScanMaxPValue": "0.05",
    "CalculateOliveira": "n",
    "NumBootstrapReplications": "1000",
    "OliveiraPvalueCutoff": "0.05",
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
}

# Switches that must be off, and what each asks for
ABSENT = {
    "UseNeighborsFile": "a file of neighbours",
    "UseMetaLocationsFile": "meta locations",
    "MultipleCoordinatesType": "several coordinates for one location",
    "UseMaxCirclePopulationFileOption": "a max circle size file",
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
    | ReportGumbel | ReportGiniIndexCoefficents | NumberParallelProcesses | SuppressWarnings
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
