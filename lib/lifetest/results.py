"""Result objects, which print as text in a terminal and as a table in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar

import numpy as np

__all__ = ["Estimate", "TestResult"]

Rows = Sequence[tuple[str, object]]


def format_value(value: object) -> str:
    """Write a value for a summary: floats to five significant digits, pairs as a range."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e9 else f"{value:.5g}"
    if isinstance(value, tuple) and len(value) == 2:
        return " to ".join(format_value(end) for end in value)
    return str(value)


def describe_units(n_failures: int, n_censored: int) -> str:
    """Write the counts of failed and censored units."""
    return f"{n_failures} failed, {n_censored} censored"


class Summary:
    """Base of every result. Subclass it as a dataclass with ``frozen=True, repr=False``.

    Give the heading as ``title=`` after the base, or override `_title` where it varies.
    """

    _TITLE: ClassVar[str]

    def __init_subclass__(cls, title: str = "") -> None:
        if title:
            cls._TITLE = title

    def _title(self) -> str:
        return self._TITLE

    def _rows(self) -> Rows:
        """Return (label, value) pairs; those whose value is None are left out."""
        raise NotImplementedError

    def _shown_rows(self) -> list[tuple[str, str]]:
        return [(label, format_value(value)) for label, value in self._rows() if value is not None]

    def __repr__(self) -> str:
        rows = self._shown_rows()
        width = max((len(label) for label, _ in rows), default=0)
        return "\n".join([self._title(), *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        body = "".join(
            f'<tr><th scope="row" {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>'
            for label, text in self._shown_rows()
        )
        head = f'<tr><th colspan="2" {left}>{escape(self._title())}</th></tr>'
        return f'<table class="lifetest-result"><thead>{head}</thead><tbody>{body}</tbody></table>'


class ArraySummary(Summary):
    """A result whose arrays are made read-only."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


class LikelihoodSummary(Summary):
    """A result that has `n_parameters` and a `log_likelihood`."""

    @property
    def aic(self: Any) -> float:
        """Akaike's criterion, ``2 * n_parameters - 2 * log_likelihood``; smaller is better."""
        return 2 * self.n_parameters - 2 * self.log_likelihood


@dataclass(frozen=True, repr=False, kw_only=True)
class TestResult(Summary):
    """The outcome of a hypothesis test.

    Attributes
    ----------
    name : str
        The test's name.
    statistic, pvalue : float
        The statistic, as the test's documentation defines it, and its p-value.
    method : str
        How the p-value was found: ``"exact"``, ``"monte-carlo"`` or ``"asymptotic"``.
    alternative : str
        The alternative hypothesis.
    n_failures, n_censored : int
        The counts of failed and censored units.
    zscore : float or None
        The statistic standardised under the null hypothesis, where it has a normal limit.
    pvalue_standard_error : float or None
        The simulation error of a Monte Carlo p-value.
    warning : str or None
        Why the p-value is to be read with care for data like these. The summary shows it.

    Examples
    --------
    >>> result = lt.exponentiality.ttt_test(lt.datasets.tractor_brakes())
    >>> result.method, round(result.statistic, 2), round(result.zscore, 2)
    ('exact', 66.99, 4.71)
    """

    __test__: ClassVar[bool] = False  # keeps pytest from collecting the class in users' tests

    name: str
    statistic: float
    pvalue: float
    method: str
    alternative: str
    n_failures: int
    n_censored: int
    zscore: float | None = None
    pvalue_standard_error: float | None = None
    warning: str | None = None

    def __post_init__(self) -> None:
        for name in ("statistic", "pvalue", "zscore", "pvalue_standard_error"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, float(value))
        if not 0 <= self.pvalue <= 1:
            raise ValueError(f"{self.name}: these data give no p-value (got {self.pvalue}).")

    def _title(self) -> str:
        return self.name

    def _rows(self) -> Rows:
        error = self.pvalue_standard_error
        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("alternative", self.alternative),
            ("statistic", self.statistic),
            ("z-score", self.zscore),
            ("p-value", self.pvalue),
            ("method", self.method if error is None else f"{self.method} (s.e. {error:.2g})"),
            ("warning", self.warning),
        ]


@dataclass(frozen=True, repr=False)
class Estimate(Summary, title="Monte Carlo estimate"):
    """A number found by simulation, with its Monte Carlo standard error.

    Attributes
    ----------
    value, standard_error : float
        The estimate and its simulation error. ``float(estimate)`` is the value.
    n_resamples : int
        The count of simulated samples behind it.

    Examples
    --------
    >>> lt.simulate.mean(lambda x: x.min(axis=-1), lt.simulate.draws(stats.expon(), 4)).value
    0.2...
    """

    value: float
    standard_error: float
    n_resamples: int

    def __float__(self) -> float:
        return self.value

    def _rows(self) -> Rows:
        return [
            ("value", self.value),
            ("standard error", f"{self.standard_error:.2g}"),
            ("simulated samples", self.n_resamples),
        ]
