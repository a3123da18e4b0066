"""One report in the making: what the user asked of it, checked, and the notes that it gathers."""

import re
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from lifetest import _checks
from lifetest._words import listed, number
from lifetest.reading.advice import Message, Option
from lifetest.simulate.engine import RNG

_Result = TypeVar("_Result")

#: Values by the name of a column: a dict, or text such as "DegreesC=40", or a list of that.
Settings = Mapping[str, Any] | Collection[str] | str | None


@dataclass(frozen=True, kw_only=True)
class Job:
    """The options of `analyse`. `by` is None if the conditions are to be found."""

    unit: str | None
    resolution: float | None
    rounding: str | None
    rng: RNG
    by: list[str] | None
    use: dict[str, Any]
    relations: dict[str, Any]
    at: list[float]
    b_life: list[float]
    level: float
    family: str | None
    horizon: float | None
    period: float | None
    cost: float | None
    warranty: float | None
    #: Whether the file holds strengths, of which nothing about ageing may be said.
    is_strength: bool = False
    #: Each note, and whether it is a caution, which the reader must not miss.
    notes: dict[str, bool] = field(default_factory=dict)

    @property
    def percents(self) -> list[float]:
        return self.b_life or [10.0]

    @property
    def named(self) -> list[str]:
        """The columns that the user made conditions."""
        return list(dict.fromkeys([*(self.by or ()), *self.use, *self.relations]))

    def among(self, columns: Collection[str]) -> Self:
        """Spell the names of conditions as the `columns` do."""
        return replace(
            self,
            by=self.by and [_column("by", name, columns) for name in self.by],
            use={_column("use", name, columns): value for name, value in self.use.items()},
            relations={_column("relations", k, columns): v for k, v in self.relations.items()},
        )

    @property
    def confidence(self) -> str:
        return f"{100 * self.level:g}%"

    @property
    def after(self) -> str:
        """What follows a life."""
        return f" {self.unit}" if self.unit else ""

    @property
    def quantity(self) -> str:
        return "strength" if self.is_strength else "life"

    @property
    def headline_life(self) -> str:
        return f"B{self.percents[0]:g} {self.quantity}"

    def age(self, value: float) -> str:
        return number(value, 4) + self.after

    def span(self, value: float) -> str:
        return self.age(value) if self.unit else f"{number(value, 4)} units of time"

    def of(self, heading: str) -> str:
        return f"{heading} ({self.unit})" if self.unit else heading

    def note(self, *pieces: str | Option) -> None:
        self.notes.setdefault(Message(*pieces), False)

    def caution(self, *pieces: str | Option) -> None:
        self.notes[Message(*pieces)] = True

    def attempt(
        self, what: str, compute: Callable[[], _Result], *, heed: bool = False
    ) -> _Result | None:
        """Run one part. Its refusal or warning becomes a note; a warning to `heed`, a caution."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                result = compute()
            except ValueError as error:
                self.note(f"No {what}. {error}")
                return None
        for warning in caught:
            (self.caution if heed else self.note)(str(warning.message))
        return result


def refusal(*pieces: str | Option) -> ValueError:
    """Make an error whose advice can be spelled as keywords or as flags."""
    return ValueError(Message(*pieces))


def is_none(columns: Any) -> bool:
    """Say whether a choice of columns is the word none, or False."""
    items = [one.casefold() if isinstance(one, str) else one for one in _checks.several(columns)]
    return len(items) == 1 and (items[0] is False or items[0] == "none")


def names(by: Any) -> list[str] | None:
    """Read `by` as a list of names."""
    if by is None:
        return None
    given = [] if is_none(by) else list(_checks.several(by))
    if not all(isinstance(name, str) for name in given):
        raise ValueError(f'by must be the name of a column, a list of names or "none"; got {by!r}.')
    return given


def settings(option: str, given: Settings) -> dict[str, Any]:
    """Read names with their values."""
    if isinstance(given, Mapping):
        return {str(name): value for name, value in given.items()}
    found = {}
    for text in map(str, _checks.several(given)):
        for item in re.split(r"(?<=\S),\s*(?=[^=,]+=)", text) if text.count("=") > 1 else [text]:
            name, _, value = (part.strip() for part in item.rpartition("="))
            if not name or not value:
                raise refusal(Option(option, item), " needs a column and its value, NAME=VALUE.")
            found[name] = value
    return found


def amount(option: str, given: Any) -> float | None:
    """Read one positive number, if it was given."""
    return None if given is None else _checks.positive(option, given)


def amounts(option: str, given: Any, below: float = float("inf")) -> list[float]:
    """Read one positive number or several."""
    values = [_checks.positive(option, one) for one in _checks.several(given)]
    if any(value >= below for value in values):
        raise ValueError(f"{option} must be below {below:g}; got {max(values):g}.")
    return list(dict.fromkeys(values))


def _column(option: str, name: str, columns: Collection[str]) -> str:
    """Return the column that `name` stands for, in any letter case."""
    for same in (lambda text: text, lambda text: re.sub(r"[\W_]", "", text.casefold())):
        if matches := [column for column in columns if same(column) == same(name)]:
            return matches[0]
    others = f"The choice is {listed(map(repr, columns), 'or')}." if columns else "There are none."
    raise refusal(Option(option, name), f" names no column of conditions. {others}")
