"""The families side by side on one sample."""

import math
from collections.abc import Collection

import pandas as pd

from lifetest import _checks
from lifetest.fitting.one_sample import fit
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.maximum import BOUND
from lifetest.likelihood.solution import admit
from lifetest.numerics.search import NoEstimateError
from lifetest.sample import SampleLike

#: A wrong family beats the true one by this much AIC in at most about Phi(-2) = 2.3% of samples,
#: since the log of their likelihood ratio is about normal with a variance of twice its mean.
PLAUSIBLE_WITHIN = 4.0


def compare(
    sample: SampleLike,
    families: Collection[str] | None = None,
    *,
    resolution: float | None = None,
    rounding: str | None = None,
) -> pd.DataFrame:
    """Fit each family, and say which of them the data cannot tell from the best.

    The best of these families can still fit badly; `fit_test` checks that.

    Parameters
    ----------
    sample, resolution, rounding
        As in `fit`.
    families : collection of str, optional
        By default all five.

    Returns
    -------
    DataFrame
        One row for each family, indexed by its name, from the least AIC to the greatest.

        - `log_likelihood`, `n_parameters`, `aic`: as in `Fit`.
        - `delta_aic`: the excess over the least AIC.
        - `plausible`: whether that is at most 4. The true family, if it is among them, is ruled
          out in at most about 5% of samples. A choice among plausible families needs other
          knowledge, and matters where their predictions part.
        - `b10`, `median`: the fitted ages by which 10% and 50% have failed.
        - `note`: the finding in words. A family with no maximum has NaN for its numbers, is not
          counted as plausible, and has the reason here.

    Examples
    --------
    >>> table = lt.fitting.compare(lt.datasets.cracked_parts())
    >>> list(table.index[table["plausible"]])
    ['weibull', 'log-logistic', 'gamma']
    """
    given = FAMILIES if families is None else _checks.several(families)
    names = list(dict.fromkeys(_checks.one_of("Each family", name, FAMILIES) for name in given))
    if not names:
        raise ValueError("families is empty. Name at least one, or leave it out for all five.")
    sample = admit(sample, "fitting.compare", resolution, rounding)
    if sample.n_failures == 0:
        raise NoEstimateError(f"No unit failed, so no family fits better than another. {BOUND}")
    rows, reasons = {}, {}
    for name in names:
        try:
            fitted = fit(sample, name, resolution=0)
        except NoEstimateError as error:
            reasons[name] = str(error)
            rows[name] = [math.nan, len(FAMILIES[name].parameter_names), *[math.nan] * 3]
        else:
            lives = fitted.quantile([0.1, 0.5])
            rows[name] = [fitted.log_likelihood, fitted.n_parameters, fitted.aic, *lives]
    if len(reasons) == len(names):
        raise NoEstimateError(reasons[names[0]])
    columns = ["log_likelihood", "n_parameters", "aic", "b10", "median"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    table = table.rename_axis("family").sort_values("aic", kind="stable")
    table.insert(3, "delta_aic", table["aic"] - table["aic"].min())
    table.insert(4, "plausible", table["delta_aic"] <= PLAUSIBLE_WITHIN)
    table["note"] = [
        reasons.get(name) or _finding(name, table["plausible"]) for name in table.index
    ]
    return table


def _finding(name: str, plausible: pd.Series) -> str:
    if not plausible[name]:
        return "fits worse than the best"
    if name != plausible.index[0]:
        return "the data cannot tell it from the best"
    return "best, but not clearly" if plausible.sum() > 1 else "best"
