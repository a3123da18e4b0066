"""The ``lifetest`` command."""

import argparse
import io
import json
import shlex
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import Any

from lifetest import __version__
from lifetest.reading import ReadError
from lifetest.reading.advice import Message, Option, spelled

_COLUMNS = {
    "time": "the times",
    "failed": "a status in which 1 or yes marks a failure",
    "censored": "a status in which 1 or yes marks a censored time",
    "count": "the count of units on each row",
    "entry": "the ages at entry",
    "lower": "the last age at which each unit worked",
    "upper": "the age by which it had failed",
    "start": "the dates on which service began, or one date for all",
    "end": "the dates of failure or removal; beside --time, the age at which the watch ended",
    "mode": "the failure modes",
    "system": "the systems of a repair log",
    "censored-times": "a list of the survivors' ages, beside the failures in --time",
    "failed-count": "in a life table, the units that failed on each row",
    "censored-count": "in a life table, the units withdrawn",
    "at-risk": "in a life table, the units on test before each row's losses",
    "remaining": "in a life table, the units on test after them",
    "inspected": "beside --failed-count, the units seen once at that age",
    "shipped": "in a warranty table, the units shipped",
}
#: The flags that are not named as their keywords are.
_FLAGS = {"relations": "relation", "confidence_level": "confidence"}
_WITH_COMMAS = ("failure_codes", "left_codes", "censored_codes", "skip_lines")


def _column(text: str) -> str | bool:
    return False if text.casefold() == "none" else text


def _delimiter(text: str) -> str:
    return "\t" if text in ("tab", r"\t") else text


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def _yes(text: str) -> bool:
    if text.casefold() not in ("yes", "no"):
        raise argparse.ArgumentTypeError(f"give yes or no; got {text!r}")
    return text.casefold() == "yes"


def _line_numbers(text: str) -> list[int]:
    if not all(item.isdecimal() for item in _items(text)):
        raise argparse.ArgumentTypeError(f"give line numbers, such as 7,12; got {text!r}")
    return [int(item) for item in _items(text)]


def _percent(text: str) -> float:
    try:
        return float(text.casefold().removeprefix("b").removesuffix("%"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a percentage, such as 10; got {text!r}") from None


def _confidence(text: str) -> float:
    level = _percent(text)
    level = level / 100 if level > 1 or text.endswith("%") else level
    if not 0.5 <= level < 1:
        raise argparse.ArgumentTypeError(f"give a level from 50 to below 100; got {text!r}")
    return level


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="lifetest", description="Analyse life-test data.")
    parser.add_argument("--version", action="version", version=f"lifetest {__version__}")
    report = parser.add_subparsers(dest="command", required=True).add_parser(
        "report",
        help="analyse a file of lifetimes",
        description="Write a one-page analysis of a file of lifetimes.",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    add = report.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, TSV, xlsx, or a bare column of numbers")
    add("-o", "--output", type=Path, metavar="PAGE", help="the page to write (report.html)")
    add("--json", action="store_true", help="print the numbers; write no page unless -o is given")
    add("--unit", help="the unit of time, for labels")
    add("--resolution", type=float, metavar="STEP", help="the step to which times were rounded")
    add("--rounding", choices=["up", "down", "nearest"], help="the direction of that rounding")

    add = report.add_argument_group(
        "what to report", "The first five may be repeated."
    ).add_argument
    add("--by", action="append", metavar="COLUMN", help="a condition, or none; by default found")
    add("--use", action="append", metavar="NAME=VALUE", help="give life at this condition")
    add(
        "--relation",
        action="append",
        dest="relations",
        metavar="NAME=KIND",
        help="arrhenius (-kelvin, -fahrenheit), power, linear or groups",
    )
    add("--at", action="append", type=float, metavar="AGE", help="give survival at this age")
    add("--b-life", action="append", type=_percent, metavar="PERCENT", help="1 gives B1 (10)")
    add(
        "--confidence",
        type=_confidence,
        dest="confidence_level",
        metavar="LEVEL",
        help="the level of the limits, as 0.9 or 90 (95)",
    )
    add(
        "--family",
        type=str.casefold,
        choices=["weibull", "lognormal", "log-logistic", "gamma", "exponential"],
        metavar="LAW",
        help="%(choices)s",
    )
    add("--horizon", type=float, metavar="TIME", help="forecast failures in this further time")
    add("--period", type=float, metavar="TIME", help="give that forecast in periods of this length")
    add("--cost", type=float, metavar="AMOUNT", help="the cost of one failure in it")
    add("--warranty", type=float, metavar="AGE", help="count no failure beyond this age in it")

    add = report.add_argument_group(
        "reading the file",
        "Seldom needed: an error says which to use. A COLUMN is a name, a number from 1, or none.",
    ).add_argument
    for name, holds in _COLUMNS.items():
        add(f"--{name}", type=str if name == "time" else _column, metavar="COLUMN", help=holds)
    add("--where", action="append", metavar="TEST", help="keep rows such as Lot=A,B or 'Volts<300'")
    add(
        "--conditions",
        action="append",
        metavar="COLUMN",
        help="a stress, a group or none; repeatable",
    )
    add("--lives", action="append", metavar="COLUMN", help="a list of lives; repeatable")
    add("--ignore", action="append", metavar="COLUMN", help="a column to leave unread; repeatable")
    add("--as-of", metavar="YYYY-MM-DD", help="the day on which dated records end")
    add("--day-first", action="store_true", help="01/02/2024 is in February")
    add("--month-first", action="store_false", dest="day_first", help="01/02/2024 is in January")
    add(
        "--timing",
        choices=["exact", "interval", "left", "next"],
        help="a failure came at its age, since the previous age, any time before, or by the next",
    )
    add("--failure-codes", type=_items, metavar="A,B", help="the statuses that mark a failure")
    add("--censored-codes", type=_items, metavar="A,B", help="those that mark a survivor")
    add("--left-codes", type=_items, metavar="A,B", help="those for a failure before that age")
    add(
        "--runout", type=float, metavar="AGE", help="with no status, the age that survivors reached"
    )
    add("--cumulative", type=_yes, metavar="yes|no", help="whether counts are running totals")
    add("--returns", choices=["age", "calendar"], help="what a warranty chart's columns stand for")
    add("--kind", choices=["lifetimes", "repairs"], help="what the rows are")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--delimiter", type=_delimiter, help="the character between cells, or tab")
    add("--encoding", help="the code page of a text file, such as cp1251")
    add("--sheet", help="the sheet of a workbook")
    add("--header-line", type=int, metavar="N", help="the line of the column names; 0 for none")
    add("--skip-lines", type=_line_numbers, metavar="M,N", help="lines to leave out")
    add("--missing", choices=["error", "skip"], help="what to do with incomplete rows (error)")
    return parser


def flag(option: Option) -> str:
    """Write an option as it is typed in a shell."""
    keyword, value = option
    name = "--" + _FLAGS.get(keyword, keyword).replace("_", "-")
    if keyword == "day_first":
        return name if value else "--month-first"
    if isinstance(value, dict):
        value = [f"{column}={setting}" for column, setting in value.items()]
    items = value if isinstance(value, list | tuple) else [value]
    if keyword == "cumulative":
        items = ["yes" if value else "no"]
    elif keyword in _WITH_COMMAS and items:
        items = [",".join(map(str, items))]
    texts = ["none" if item is False else "tab" if item == "\t" else str(item) for item in items]
    # After a space, a value such as -1,2 would be taken for a flag.
    return " ".join(f"{name}{'=' if text[:1] == '-' else ' '}{_quoted(text)}" for text in texts)


def _quoted(text: str) -> str:
    return f"'{text}'" if text in (".", ",") else shlex.quote(text)  # or it reads as punctuation


def _report(options: dict[str, Any]) -> None:
    from lifetest.report import analyse  # here, so that --help does not wait for SciPy

    file, as_json = options.pop("file"), options.pop("json", False)
    output = options.pop("output", None if as_json else Path("report.html"))
    if output is not None and output.exists() and file.exists() and output.samefile(file):
        raise ValueError("The page would overwrite the data. Choose another name with -o.")
    with redirect_stderr(sys.stderr if sys.stderr.isatty() else io.StringIO()):  # progress bars
        report = replace(analyse(file, **options), _spell=flag)
    if output is not None:
        report.save(output)
    if as_json:
        print(json.dumps(report.to_dict(), indent=2, allow_nan=False))
        return
    summary = f"{report!r}\nWrote {output}"
    encoding = sys.stdout.encoding or "utf-8"
    print(summary.encode(encoding, "replace").decode(encoding))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 1 for a bad file, 2 for bad usage."""
    options = vars(_parser().parse_args(arguments))
    del options["command"]
    file = options["file"]
    try:
        _report(options)
    except ReadError as error:
        message = f"{file}: {spelled(str(error), flag)}"
    except MemoryError:
        message = f"{file}: There is not enough memory; split the file, or count its equal rows."
    except OSError as error:
        message = f"{error.filename or file}: {error.strerror}."
    except ValueError as error:
        advice = error.args[0] if error.args else None  # str() would lose its options
        message = spelled(advice, flag) if isinstance(advice, Message) else str(error)
    else:
        return 0
    print(f"lifetest: {message}", file=sys.stderr)
    return 1
