"""The command line's options."""

import argparse
import os
import re
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

_HOURS = {
    "s|secs?|seconds?": 1 / 3600,
    "m|mins?|minutes?": 1 / 60,
    "h|hrs?|hours?": 1,
    "d|days?": 24,
    "w|weeks?": 168,
}
# The library's messages name its arguments; here they must name flags.
_FLAGS = {
    r"dayfirst=True": "--day-first",
    r"dayfirst=False": "--month-first",
    r"count=False": "--log",
    r"skip_unreadable=True": "--skip-unreadable",
    r"add_repeats=True": "--add-repeats",
    r"\b(time|count|period|timezone|sheet|encoding)=\.\.\.$": r"--\1.",
    r"\b(time|count|period|timezone|sheet|encoding)=\.\.\.(?= [A-Z])": r"--\1.",
    r"\b(time|count|period|timezone|sheet|encoding)=\.\.\.": r"--\1",
    r"\b(period|decimal)=": r"--\1 ",
}


def in_flags(message: str) -> str:
    """A message from the library, on one line and in the command line's terms."""
    for argument, flag in _FLAGS.items():
        message = re.sub(argument, flag, message)
    return " ".join(message.split())


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lagpsa: error: {message.rstrip('.')}. See '{self.prog} --help'.\n")


def _duration(text: str) -> float:
    if found := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*", text.lower()):
        for names, hours in _HOURS.items():
            if re.fullmatch(names, found[2]) and float(found[1]) > 0:
                return float(found[1]) * hours
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a length of time. Give a positive number and a unit, as in 58min or 1.5h"
    )


def _hours(text: str) -> float:
    if text.lower() in ("day", "week"):
        return _duration(f"1{text}")
    return _duration(f"{text}h" if re.fullmatch(r"[\d.]+", text) else text)


def _probability(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a probability like 0.1 or 10%") from None


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def build_parser() -> argparse.ArgumentParser:
    """The parser for ``lagpsa`` and its two commands."""
    parser = _Parser(prog="lagpsa", description="Delays and staffing for time-varying queues.")
    parser.add_argument("--version", action="version", version=f"lagpsa {version('lagpsa')}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "recompute the tables and figures of Green and Kolesar (1997)"
    reproduce = commands.add_parser("reproduce", help=about, description=about, allow_abbrev=False)
    reproduce.add_argument("folder", type=_path, metavar="DIR", help="where to write them")

    about = "turn a file of arrivals into a staffing plan that is checked exactly"
    staff = commands.add_parser("staff", help=about, description=about, allow_abbrev=False)
    add = staff.add_argument
    add("file", type=_path, metavar="FILE", help="CSV, TSV or xlsx: a log, counts or a profile")
    add(
        "--service-time",
        type=_duration,
        required=True,
        metavar="TIME",
        help="mean time a server spends on a customer, with a unit: 90s, 58min, 4h, 2d",
    )
    add(
        "--target",
        type=_probability,
        required=True,
        metavar="P",
        help="highest acceptable probability of delay: 0.1 or 10%%",
    )
    add("--shift", type=_hours, default=1.0, metavar="TIME", help="shift length (default 1h)")
    add("--csv", type=_path, metavar="FILE", help="write the plans, one row for each shift")
    add("--plot", type=_path, metavar="FILE", help="draw the plans (.png, .svg or .pdf)")

    reading = staff.add_argument_group("reading the file")
    add = reading.add_argument
    add(
        "--time",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="the time column, or several that make it",
    )
    shape = reading.add_mutually_exclusive_group().add_argument
    shape("--count", metavar="COLUMN", help="the column of arrivals in each row's interval")
    shape("--log", dest="count", action="store_const", const=False, help="each row is one arrival")
    add("--period", type=_hours, default=24.0, metavar="TIME", help="24h (default), or 168h")
    add("--step", type=_hours, default=1.0, metavar="TIME", help="step of the rates (default 1h)")
    add("--timezone", metavar="ZONE", help="such as America/New_York (default: times as written)")
    order = reading.add_mutually_exclusive_group().add_argument
    for flag, dayfirst, meaning in (("day", True, "3 April"), ("month", False, "March 4")):
        order(
            f"--{flag}-first",
            dest="dayfirst",
            action="store_const",
            const=dayfirst,
            help=f"03/04/2024 is {meaning}",
        )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="the worksheet")
    add("--add-repeats", action="store_true", help="add up counts that share a time")
    add("--skip-unreadable", action="store_true", help="leave out bad rows, with a warning")
    return parser
