"""What each column of a file is for: all that is decided before a number is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from lifetest.reading.advice import Option, joined

#: A column's name or its number, counting from 1; False for "there is none"; None if unsaid.
Choice = str | int | None

TALLIES = ("failed_count", "censored_count", "at_risk", "remaining", "inspected")
CODES = ("failure_codes", "left_codes", "censored_codes")
#: The options that each name one column.
ROLES = (
    *("time", "failed", "censored", "count", "entry", "lower", "upper", "start", "end", "mode"),
    *("system", "censored_times", *TALLIES, "shipped"),
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Layout:
    """How a file is read: the role of each column, the codes, the timing and the unit. Immutable.

    It has an attribute for each option of `read_file`. Pass it as ``layout=`` to read another file
    of the same columns in the same way, with no guessing. Printed, it shows its `options`.

    Examples
    --------
    >>> layout = lt.reading.read_file(lt.datasets.path("leukemia")).layout
    >>> print(layout)
    time='time', failed='failed', conditions=['treatment']
    >>> lt.reading.read_file(lt.datasets.path("leukemia"), layout=layout).sample.n
    42
    """

    time: Choice = None
    lives: tuple[str | int, ...] = ()
    lower: Choice = None
    upper: Choice = None
    start: Choice = None
    end: Choice = None
    censored_times: Choice = None
    failed: Choice = None
    censored: Choice = None
    failure_codes: tuple[str, ...] | None = None
    left_codes: tuple[str, ...] | None = None
    censored_codes: tuple[str, ...] | None = None
    runout: float | None = None
    count: Choice = None
    entry: Choice = None
    mode: Choice = None
    system: Choice = None
    kind: str | None = None
    shipped: Choice = None
    returns: str | None = None
    failed_count: Choice = None
    censored_count: Choice = None
    at_risk: Choice = None
    remaining: Choice = None
    inspected: Choice = None
    cumulative: bool | None = None
    timing: str | None = None
    unit: str | None = None
    conditions: tuple[str | int, ...] = ()
    ignore: tuple[str | int, ...] = ()
    where: tuple[str, ...] = ()
    as_of: str | None = None
    day_first: bool | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    skip_lines: tuple[int, ...] = ()
    missing: str = "error"
    # No option sets these. They are the conditions written only on the first row of each group;
    # a name for each condition that has one column for failures and another for survivors, with
    # the two; whether another column shows that a blank entry is zero; whether ages are loads;
    # and whether a log's times run from the last repair.
    _filled: tuple[str | int, ...] = ()
    _paired: tuple[tuple[str, str | int, str | int], ...] = ()
    _blank_entry_is_new: bool = False
    _is_strength: bool = False
    _are_gaps: bool = False

    @property
    def options(self) -> Mapping[str, Any]:
        """The keywords of `read_file`, with their values, that give this layout.

        Examples
        --------
        >>> path = lt.datasets.path("generator_fans")
        >>> dict(lt.reading.read_file(path).layout.options)
        {'time': 'time', 'failed': 'failed'}
        """
        found = {k: v for k, v in vars(self).items() if k[0] != "_" and v != getattr(Layout, k)}
        return MappingProxyType({k: list(v) if type(v) is tuple else v for k, v in found.items()})

    def __str__(self) -> str:
        return joined(Option(*pair) for pair in self.options.items())

    def __repr__(self) -> str:
        return f"Layout({self})"
