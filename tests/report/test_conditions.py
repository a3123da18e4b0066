import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetest as lt
from lifetest.ageing.screening import screen

analyse = lt.report.analyse
MOTORS = lt.datasets.table("motorettes")
UNIT = stats.weibull_min(4).ppf((np.arange(8) + 0.5) / 8)


def stresses(**more):
    volts = np.repeat([100, 200, 400], 8)
    hours = np.tile(UNIT, 3) * 1e9 / volts**3
    return pd.DataFrame({"hours": hours, "failed": 1, "Volts": volts} | more)


def b10(report):
    return report.to_dict()["life"]["b_lives"][0]


def test_levels_that_each_wear_out_are_not_pooled():
    report = analyse(stresses())
    numbers = report.to_dict()
    assert (report.conditions, report.verdict) == (("Volts",), "increasing")
    assert numbers["fits"]["weibull"]["shape"]["high"] < 1
    assert "reflects the mixture" in report.conclusion
    alone = lt.weibull.fit(UNIT)  # the groups are copies of it, so they share its shape
    assert numbers["within"]["shape"]["estimate"] == pytest.approx(alone.shape)
    lives = [row["life"]["b_lives"][0]["estimate"] for row in numbers["within"]["groups"]]
    assert lives == pytest.approx(alone.quantile(0.1) * np.array([1000, 125, 15.625]))
    assert numbers["life"] is None
    assert "side by side" in report.to_html()


def test_by_and_where():
    pooled = analyse(stresses(), by="none")
    assert pooled.conditions == ()
    assert pooled.planned_tests["trend"].statistic < -2
    assert "pool all values of Volts" in pooled.cautions[0]
    named = analyse(stresses(lot=list("AB") * 12), by=["LOT", "volts"])
    assert named.conditions == ("lot", "Volts")
    assert "The evidence that lot matters is weak." in named.conclusion
    assert analyse(stresses(), where="Volts=200").sample.n == 8


def test_idle_confounded_and_blank_columns():
    frame = stresses(lot=list("AB") * 12, plant=np.repeat(list("XYZ"), 8))
    frame.loc[[0, 9], "lot"] = None
    report = analyse(frame)
    assert report.conditions == ("Volts",)
    assert report.cautions[0].startswith("plant moves with Volts")


def test_the_level_is_shared_among_the_columns_tried():
    sample = lt.Sample(np.concatenate([UNIT, 1.6 * UNIT]))
    table = pd.DataFrame({"lot": np.repeat(["A", "B"], 8)})
    alone = screen(sample, table, [])
    assert 0.001 < alone.tests[0].pvalue < 0.01
    crowded = table.assign(**{f"x{i}": ["a", "b"] * 8 for i in range(9)})
    assert (alone.found, screen(sample, crowded, []).found) == (["lot"], [])


def test_a_doubtful_column_counts_if_it_explains_a_falling_rate():
    lives = stats.expon.ppf((np.arange(3) + 0.5) / 3)
    frames = [
        pd.DataFrame({"hours": np.outer(ratio ** np.arange(4), lives).ravel(), "failed": 1}).assign(
            lot=np.repeat(list("ABCD"), 3)
        )
        for ratio in (3.0, 3.5, 4.0, 4.5, 5.0)
    ]
    reports = [(analyse(frame, by="none"), analyse(frame)) for frame in frames]
    doubtful = [
        report
        for pooled, report in reports
        if pooled.verdict == "decreasing"
        and report.to_dict()["condition_tests"][0]["pvalue"] > 0.01
    ]
    assert {(report.conditions, report.verdict) for report in doubtful} == {
        (("lot",), "inconclusive")
    }


def test_a_load_that_differs_for_every_unit():
    rng = np.random.default_rng(3)
    load = rng.uniform(10, 40, 90)
    frame = pd.DataFrame({"cycles": rng.weibull(3, 90) * 1e9 / load**4, "failed": 1, "load": load})
    frame.loc[5, "load"] = np.nan
    report = analyse(frame, use="load=20")
    assert (report.conditions, report.verdict) == (("load",), "increasing")
    assert b10(report)["low"] < stats.weibull_min(3).ppf(0.1) * 1e9 / 20**4 < b10(report)["high"]
    assert any("blank" in caution for caution in report.cautions)
    assert len(report.to_dict()["within"]["groups"]) == 4


def test_conditions_with_shapes_of_their_own():
    p = (np.arange(40) + 0.5) / 40
    hours = np.concatenate([stats.weibull_min(0.5).ppf(p), 90 * stats.weibull_min(4).ppf(p)])
    report = analyse(pd.DataFrame({"hours": hours, "failed": 1, "lot": np.repeat(["A", "B"], 40)}))
    assert report.to_dict()["within"]["shapes_differ"]
    assert "rises under B and falls under A" in report.conclusion
    assert "better bet" not in report.conclusion


@pytest.mark.parametrize(
    ("name", "convert", "relations"),
    [
        ("DegreesC", lambda c: c, None),
        ("Temp (K)", lambda c: c + 273.15, None),
        ("temperature_f", lambda c: c * 1.8 + 32, None),
        ("oven temp", lambda c: c + 273.15, "oven temp=arrhenius-kelvin"),
    ],
)
def test_life_in_use_in_any_scale_of_temperature(name, convert, relations):
    frame = MOTORS[["time", "failed"]].assign(**{name: convert(MOTORS["temperature_c"])})
    report = analyse(frame, use={name: convert(130)}, relations=relations)
    assert b10(report)["estimate"] == pytest.approx(22797, abs=1)  # R's survreg
    assert report.to_dict()["use"]["relations"] == {name: "arrhenius"}
    assert report.to_dict()["within"]["groups"][0]["life"] is None  # none failed at 150 degrees
    assert "outside the range in which units failed" in report.cautions[-1]


def test_a_few_ties_within_conditions_raise_no_question():
    report = analyse(MOTORS)
    assert (report.verdict, report.cautions) == ("increasing", ())


def test_the_relation_and_the_family_can_be_chosen():
    assert b10(analyse(MOTORS, use="temperature_c=130", family="lognormal"))["estimate"] == (
        pytest.approx(21938, abs=1)
    )
    power = analyse(stresses(), use="Volts=50")
    assert b10(power)["estimate"] == pytest.approx(8000 * lt.weibull.fit(UNIT).quantile(0.1))
    assert "life follows a power of Volts" in power.to_html()
    assert not any("badly" in caution for caution in power.cautions)
    linear = analyse(stresses(), use="Volts=50", relations={"Volts": "linear"})
    assert any("relation fits the tested conditions badly" in text for text in linear.cautions)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"use": "Volts"}, "NAME=VALUE"),
        ({"use": "Volts=high"}, "plain number"),
        ({"use": "Volts=-5"}, "above 0"),
        ({"use": "Amps=5"}, "Amps"),
        ({"use": "lot=A"}, "'Volts' changes life too"),
        ({"use": "lot=C,Volts=50"}, "never 'C'"),
        ({"use": "temp=300", "by": "temp"}, "kelvin or in degrees"),
        ({"use": "Volts=50", "relations": "Volts=cubic"}, "relation of Volts"),
        ({"use": "Volts=50", "by": "none"}, "takes them away"),
        ({"relations": "lot=power"}, "holds words"),
        ({"cost": 5}, "horizon=12"),
        ({"by": 3}, "name of a column"),
    ],
)
def test_requests_that_cannot_be_met(options, message):
    with pytest.raises(ValueError, match=message):
        analyse(stresses(lot=list("AB") * 12, temp=[320, 320, 350] * 8), **options)


def test_the_summary_names_the_columns_that_were_tested_and_pooled():
    table = stresses(lot=list("ABBA") * 6)
    alike = table.assign(hours=np.tile(UNIT, 3))
    assert "None found, so the figures pool all values of Volts and lot." in repr(analyse(alike))
    assert "None found" not in repr(analyse(table))
    assert "None found" not in repr(analyse(alike[["hours"]]))


def test_the_shape_of_a_mode_is_fitted_within_conditions():
    table = stresses(mode=["wear", "seal"] * 12)
    wear = next(one for one in analyse(table).to_dict()["modes"] if one["mode"] == "wear")
    alone = lt.weibull.fit(lt.Sample(UNIT, [1, 0] * 4))  # each group is a copy of it
    assert wear["shape"]["estimate"] == pytest.approx(alone.shape, rel=1e-5)
    assert wear["ageing"] == "increasing"


def test_a_mode_wears_out_only_if_the_unknown_failures_could_not_undo_that():
    def ageing(early):
        hours = [*UNIT, *UNIT / 1000]
        table = pd.DataFrame({"hours": hours, "mode": ["wear"] * 8 + [early] * 8})
        return {one["mode"]: one["ageing"] for one in analyse(table).to_dict()["modes"]}

    assert ageing("seal")["wear"] == "increasing"
    assert ageing("unknown") == {"wear": "inconclusive", "unknown": "untested"}


def test_strengths_are_not_called_lives():
    loads = pd.DataFrame({"Strength (MPa)": 300 * UNIT})
    lots = pd.concat([loads.assign(lot="A"), (2 * loads).assign(lot="B")])
    assert "Mean strength" in repr(analyse(loads))
    for report in analyse(loads), analyse(lots):
        for text in repr(report), report.to_html():
            assert "B10 strength" in text
            assert not any(f"{name} life" in text for name in ("B10", "Mean", "Median"))
