"""Dates in their usual spellings, as counts of days."""

import contextlib
import datetime
import math
import re
from collections.abc import Iterable

from lifetest.reading.vocabulary import fold

#: The ways to read 01/02/03.
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = _ALL = "dmy", "mdy", "ymd"

#: Those that the option `day_first` allows.
ORDERS = {None: [DAY_FIRST, MONTH_FIRST], True: [DAY_FIRST], False: [MONTH_FIRST]}

_MONTHS = [
    "january januar janvier enero gennaio janeiro januari janner",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
MONTH_OF = {
    name[:length]: month
    for month, spellings in enumerate(_MONTHS, start=1)
    for name in spellings.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_CLOCK = re.compile(
    r"(?:t|,?\s+(?:at\s+)?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:z|utc|gmt|([+-])(\d\d):?(\d\d)?)?$"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?|\d{4}-?[Ww]\d\d")
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_MONTH_ONLY = re.compile(r"((?:19|2[01])\d\d)[-/](\d\d)|(\d\d?)/((?:19|2[01])\d\d)")
_PADDING = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th|er)\b| (of|de)\b"
)
_NEVER = re.compile(
    r"(9999|2999|0000|0001)-\d\d-\d\d.*|\d\d[./]\d\d[./](9999|2999|0000)|1899-12-3.*"
)
_DAY = datetime.timedelta(days=1)
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()


def days(text: str, order: str) -> float:
    """Return the date as a count of days, with the time of day as a fraction; NaN if it is none."""
    if _ISO.fullmatch(text):  # the usual spelling, quickly
        with contextlib.suppress(ValueError):
            moment = datetime.datetime.fromisoformat(text.upper())
            return (moment - datetime.datetime.min) / _DAY + 1
    text, fraction = fold(text), 0.0
    if clock := _CLOCK.search(text):
        text, fraction = text[: clock.start()], _fraction(clock)
    try:
        year, month, day = _parts(text, order)
        century = {4: 0, 2: 2000 if int(year) < 50 else 1900}[len(year)]
        return datetime.date(century + int(year), int(month), int(day)).toordinal() + fraction
    except (KeyError, ValueError):
        return math.nan


def _parts(text: str, order: str) -> tuple[str, str, str]:
    """Return the year, the month and the day."""
    text = re.sub(r"(\d+)[年년] ?(\d+)[月월] ?(\d+)[日일]", r"\1-\2-\3", text)
    if (match := _NUMERIC.fullmatch(text)) and not (order == YEAR_FIRST and len(match[4]) == 4):
        year, month, day = map((YEAR_FIRST if len(match[1]) == 4 else order).index, "ymd")
        parts = match[1], match[3], match[4]
        return parts[year], parts[month], parts[day]
    if match := _MONTH_ONLY.fullmatch(text):
        return match[1] or match[4], match[2] or match[3], "1"
    [name] = re.findall(r"[^\W\d]+", text := _PADDING.sub("", text))
    first, *rest = re.findall(r"\d+", text)
    [year, day] = [first, *(rest or ["1"])] if len(first) == 4 else [*rest, first]
    return year, str(MONTH_OF[name]), day


def _fraction(clock: re.Match[str]) -> float:
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in clock.groups()[:3])
    if hour > 24 or minute > 59 or second >= 61:
        return math.nan
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    if clock[5]:
        hour -= int(clock[5] + "1") * (int(clock[6]) + int(clock[7] or 0) / 60)
    return (hour * 3600 + minute * 60 + second) / 86400


def time_of_day(text: str) -> float:
    """Return 14:30 or 2:30 PM as a share of the day; NaN if it is neither."""
    clock = _CLOCK.fullmatch(f" {fold(text)}")
    return _fraction(clock) if clock and int(clock[1]) < 24 else math.nan


def is_year(text: str) -> bool:
    """Say whether text is a bare year."""
    return bool(re.fullmatch(r"(18|19|20)\d\d", text))


def from_number(text: str) -> float:
    """Read 2024, 20240131, or a spreadsheet's count of days such as 45322, as `days` would."""
    if match := re.fullmatch(r"((?:18|19|20)\d\d)(?:(\d\d)(\d\d)(?:\.0)?)?", text):
        return days("-".join(match.groups("01")), YEAR_FIRST)
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        return _SPREADSHEET_EPOCH + float(text.replace(",", "."))
    return math.nan


def is_date(text: str) -> bool:
    """Say whether text is a date under some order of day and month."""
    return 6 <= len(text) <= 48 and any(days(text, order) > 0 for order in _ALL)


def is_never(text: str) -> bool:
    """Say whether text is a date such as 9999-12-31, which databases write for "not yet"."""
    return bool(_NEVER.fullmatch(text))


def fitting_orders(texts: Iterable[str]) -> list[str]:
    """Return the orders of day, month and year under which most of the texts are dates."""
    texts = list({m[0] for text in texts if (m := _NUMERIC.match(text)) and len(m[1]) < 4})
    if not texts:
        return [YEAR_FIRST]
    misfits = {order: sum(math.isnan(days(text, order)) for text in texts) for order in _ALL}
    orders = [order for order, count in misfits.items() if count == min(misfits.values())]
    if len(orders) > 1 and YEAR_FIRST in orders:  # 21/03/04 and 21/09/24 are likely of one year
        last, first = ([days(text, order) for text in texts] for order in (orders[0], YEAR_FIRST))
        return orders if max(first) - min(first) < max(last) - min(last) else orders[:-1]
    return orders


def given_day(option: str, text: str, day_first: bool | None) -> float:
    """Read a date that the user gave."""
    found = {day for order in ORDERS[day_first] if (day := days(text.strip(), order)) > 0}
    if len(found) != 1:
        raise ValueError(f"{option} must be a date written as 2024-01-31; got {text!r}.")
    return found.pop()


def written(day: float) -> str:
    """Write a count of days as a date."""
    return datetime.date.fromordinal(int(day)).isoformat()
