import numpy as np
import pytest
from scipy import optimize, stats

import lifetest as lt
from lifetest.ageing.verdict import decide
from lifetest.report.conclusion import explanation
from lifetest.report.findings import Figure


def typical(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


def shape_with_trend_pvalue(target):
    def miss(shape):
        lives = typical(stats.weibull_min(shape), 40)
        return decide(lt.Sample(lives)).tests["trend"].pvalue - target

    return typical(stats.weibull_min(optimize.brentq(miss, 1.1, 2, xtol=1e-3)), 40)


def test_the_trend_is_held_to_four_per_cent():
    assert decide(lt.Sample(shape_with_trend_pvalue(0.037))).verdict == "increasing"
    report = lt.report.analyse(shape_with_trend_pvalue(0.043))
    assert report.verdict == "inconclusive"
    assert report.fits["weibull"].confidence_interval("shape")[0] > 1
    assert "That interval leaves out 1, but" in report.conclusion


def test_a_late_lull_withholds_the_advice():
    report = lt.report.analyse(lt.datasets.cracked_parts())
    assert 0.01 < report.planned_tests["turn"].pvalue < 0.05
    assert report.verdict == "increasing"
    assert "replacing" not in report.conclusion
    assert "replacing" in lt.report.analyse(typical(stats.weibull_min(2), 60)).conclusion


@pytest.mark.parametrize("found", ["increasing", "decreasing", "inconclusive", "hump", "untested"])
@pytest.mark.parametrize(("low", "high"), [(0.5, 0.9), (0.8, 1.3), (1.1, 2.0)])
def test_the_shape_interval_is_never_contradicted_in_silence(found, low, high):
    report = lt.report.analyse([3, 5])
    findings = report._found
    findings.fits, findings.verdict = {"weibull": {"shape": Figure(1, low, high)}}, found
    side = "increasing" if low > 1 else "decreasing" if high < 1 else None
    at_odds = side != found if side or found.endswith("creasing") else False
    assert ("That interval" in " ".join(explanation(findings, report._job))) == at_odds
