"""The ``cpfactor`` command: its arguments, and how errors become messages and exit statuses.

This is the top layer: it may import all the others.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .. import __version__
from ..decide import ALGORITHMS
from ..errors import Undecided
from ..optimization.solving import DEFAULT_GAP
from ..reading.values import exact_gap
from ..tolerance import exact_tolerance
from . import commands, deciding
from .terminal import BAD_INPUT, INTERRUPTED, UNDECIDED, explain, say

_STATUSES = "exit status: 0 decided either way, or valid; 1 an invalid certificate; 2 bad input; 3 undecided"
_GIVE_UP = "give up on a matrix after S seconds"
_GAP = "let the bounds differ by G times the larger of 1 and their size"
_SEARCH_ON = "search until the bounds meet or for S seconds, in place of a modest effort"


def _seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds")


def _tolerance(text: str) -> Any:
    try:
        return exact_tolerance(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _gap(text: str) -> Any:
    try:
        return exact_gap(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _natural(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def _reproduce(options: argparse.Namespace) -> int:
    from .reproduce import reproduce

    return reproduce(options)


def _parser() -> argparse.ArgumentParser:
    description = "Exact certificates for completely positive and copositive matrices."
    parser = argparse.ArgumentParser(prog="cpfactor", description=description, epilog=_STATUSES, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, run: Any, summary: str, file: str | None, **count: Any) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary, epilog=_STATUSES, allow_abbrev=False)
        sub.set_defaults(run=run)
        if file is not None:
            sub.add_argument("file", metavar=file, help="- is standard input", **count)
            sub.add_argument("--json", action="store_true", help="print each result as one line of JSON")
            sub.add_argument("--timeout", type=_seconds, metavar="S", help=_SEARCH_ON if name == "rank" else _GIVE_UP)
        return sub

    decide = command("decide", deciding.decide, "decide complete positivity, with a proof", "FILE", nargs="+")
    add = decide.add_argument
    add("--output", metavar="CERTIFICATE", help="save the proof: JSON, or LaTeX if named *.tex; a folder for several")
    add(
        "--tolerance", type=_tolerance, default=0, metavar="EPS", help="ask about all matrices this close in each entry"
    )
    add("--algorithm", choices=ALGORITHMS, help="default: auto")
    add("--seed", type=_natural, default=0, metavar="N")
    add("--integral", action="store_true", help="look for a factorization with integer coefficients")
    add("--results", metavar="FILE", help="append a JSON line for each matrix as it finishes, and skip those there")
    add("--checkpoint", metavar="FILE", help="use the paper's walk, save it here, and resume from here")
    add("--interval", type=_seconds, default=60, metavar="S", help="seconds between checkpoints (default: 60)")
    workers = decide.add_mutually_exclusive_group()
    workers.add_argument("--jobs", type=_natural, metavar="N", help="work in N processes")
    workers.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")

    command("verify", commands.verify, "check a saved certificate", "CERTIFICATE")
    rank = command("rank", commands.rank, "bound the cp-rank, with a proof", "FILE")
    rank.add_argument("--output", metavar="CERTIFICATE", help="save the proof: JSON, or LaTeX if named *.tex")
    copositive = command("copositive", commands.copositive, "decide copositivity", "FILE")
    copositive.add_argument("--strict", action="store_true", help="decide strict copositivity")
    copositive.add_argument("--output", metavar="PROOF", help="save the proof, if the matrix is copositive")
    minimum = command("minimum", commands.minimum, "compute the copositive minimum and its vectors", "FILE")
    minimum.add_argument("--simplex", action="store_true", help="minimize over the real x >= 0 with sum 1 instead")
    minimum.add_argument("--output", metavar="PROOF", help="with --simplex, save the proof for Q - minimum J")
    minimum.add_argument("--gap", type=_gap, metavar="G", help=f"with --simplex, {_GAP} (default: 0)")
    optimize = command("optimize", commands.optimize, "solve a quadratic program globally, with a proof", "FILE")
    optimize.add_argument("--gap", type=_gap, default=DEFAULT_GAP, metavar="G", help=f"{_GAP} (default: 1e-6)")
    optimize.add_argument("--output", metavar="CERTIFICATE", help="save the proof: JSON, or LaTeX if named *.tex")
    reproduce = command("reproduce", _reproduce, "recompute the figures of the paper's Sections 4 and 5", None)
    reproduce.add_argument("--timeout", type=_seconds, default=2, metavar="S", help="for each walk (default: 2)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")  # type: ignore[assignment]
        try:
            status = options.run(options)
            sys.stdout.flush()
            return status
        except Undecided as error:
            say(explain(error))
            commands.show(options, {"verdict": "undecided"}, "undecided")
            return UNDECIDED
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again on exit
            return 141
        except (ValueError, TypeError, OSError) as error:
            say(explain(error))
            return BAD_INPUT
        except KeyboardInterrupt:
            say("interrupted")
            return INTERRUPTED
