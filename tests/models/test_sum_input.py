"""Bad input to `scan_values` and `scan_jointly`, and untidy input that is good."""

import numpy as np
import pandas as pd
import pytest
from sums_for_tests import SETS, people, run

import geoclust as gc

GDF = people(1, 12)
WORDS = np.array(["I", "II", "III", "IV"])[GDF["stage"]]


def with_first(name, value):
    return GDF[name].astype(object).mask(GDF.index == 0, value)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("normal", {"model": "poisson"}, "must be one of 'normal'"),
        ("normal", {"value": np.full(12, 0.1)}, "the same in every row"),
        ("normal", {"value": with_first("size", None)}, r'row 0 .* missing="drop"'),
        ("normal", {"missing": "zero"}, "must be one of 'raise', 'drop'"),
        ("normal", {"censored": "lost"}, 'takes no censored. .* model="exponential"'),
        ("normal", {"min_rr": 2}, "takes no min_rr"),
        ("normal", {"pvalue_method": "gumbel"}, "not known to fit the normal"),
        ("normal", {"windows": gc.Flexible(k=4, alpha=0.2)}, "Restricted windows"),
        ("weighted", {"sample_weight": with_first("precision", 0)}, "is zero in row 0"),
        ("weighted", {"sample_weight": with_first("precision", -1)}, "negative"),
        ("exponential", {"value": with_first("time", 0)}, "zero or negative in row 0"),
        ("exponential", {"censored": with_first("lost", 2)}, "neither 0 nor 1 in row 0"),
        ("exponential", {"censored": with_first("lost", "alive"), "missing": "drop"}, "holds words"),
        ("exponential", {"censored": np.ones(12)}, "Every time is censored"),
        ("exponential", {"sample_weight": "precision"}, "takes no sample_weight"),
        ("ordinal", {"value": WORDS}, "text without an order"),
        ("ordinal", {"value": pd.Categorical(WORDS)}, "text without an order"),
        (
            "ordinal",
            {"value": with_first("stage", "2b"), "missing": "drop"},
            "text without an order in row 0",
        ),
        ("multinomial", {"value": ["a"] * 12}, "has 1 distinct value"),
        ("multinomial", {"value": with_first("stage", " ")}, r'row 0 .* missing="drop"'),
        ("multinomial", {"direction": "low"}, "takes no direction"),
        ("multivariate", {"sets": []}, "list or dict of data sets"),
        ("multivariate", {"sets": SETS[0]}, "list or dict of data sets"),
        ("multivariate", {"sets": [{"cases": "a", "people": "a_people"}]}, "list or dict of data sets"),
        ("multivariate", {"sets": [SETS[0], {"cases": "b"}]}, "In data set b: The Poisson model takes"),
        ("multivariate", {"sets": [{**SETS[0], "cases": with_first("a", None)}]}, 'missing="zero"'),
        ("multivariate", {"combine": "sum"}, "combine must be one of"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(gc.InputError, match=message):
        run(model, GDF, **options)


def test_a_measurement_is_no_category():
    with pytest.raises(gc.InputError, match='60 distinct values.*model="normal"'):
        run("ordinal", people(1, 60), value="size")


def test_a_table_is_no_map():
    with pytest.raises(gc.InputError, match="must be a GeoDataFrame"):
        run("normal", pd.DataFrame(GDF))


@pytest.mark.parametrize(
    ("model", "name"),
    [("weighted", "precision"), ("exponential", "lost"), ("multinomial", "stage"), ("adjusted", "b")],
)
def test_a_dropped_row_is_an_absent_one(model, name):
    result = run(model, GDF.assign(**{name: with_first(name, None)}), missing="drop", direction="both")
    absent = run(model, GDF[1:], direction="both")
    np.testing.assert_array_equal(result.null_distribution, absent.null_distribution)
    np.testing.assert_array_equal(result.cells["p_adj"], [np.nan, *absent.cells["p_adj"]])


def test_empty_cases_may_be_zero():
    result = run("multivariate", GDF.assign(a=with_first("a", "-")), missing="zero")
    assert result.statistic == run("multivariate", GDF.assign(a=with_first("a", 0))).statistic


def test_categories_are_known_by_what_they_say():
    value = [1, 1.0, "1", " 1", 10, "10", 2, 2, "8.1", "8.10", "other", "other"]
    assert run("multinomial", GDF, value=value).settings["categories"] == [
        "1",
        "2",
        "8.1",
        "8.10",
        "10",
        "other",
    ]


def test_categories_say_that_they_ignore_the_fewest_cases():
    with pytest.warns(UserWarning, match="ignores min_cases"):
        assert run("ordinal", GDF, min_cases=9).statistic == run("ordinal", GDF).statistic
