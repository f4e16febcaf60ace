"""`labuncert evaluate`: budget files in, budget tables or JSON out."""

import argparse
import io
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from labuncert.cli.text import printable, result_lines
from labuncert.engine import BudgetError, evaluate
from labuncert.engine.montecarlo.run import Progress


def run(arguments: list[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that lacks ± or Greek letters shows an escape instead of stopping the run.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return max([_evaluate_file(file, options) for file in options.files])
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would report the closed pipe once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="labuncert evaluate", description="Evaluate budget files (TOML or JSON).")
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each file")
    parser.add_argument("--threads", type=_thread_count, help="for Monte Carlo; the digits do not depend on it")
    return parser


def _thread_count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 256):
        raise argparse.ArgumentTypeError("give a whole number from 1 to 256")
    return int(text)


def _evaluate_file(file: str, options: argparse.Namespace) -> int:
    try:
        with _progress_bar(file) as progress:
            result = evaluate(file, progress=progress, threads=options.threads)
    except (BudgetError, MemoryError) as error:
        message = str(error) if isinstance(error, BudgetError) else "Not enough memory. Use fewer trials or outputs."
        if options.json:
            print(json.dumps({"file": file, "error": message}), flush=True)
        else:
            print(printable(f"{file}: {message}"), file=sys.stderr)
        return 1
    if options.json:
        print(json.dumps({"file": file, **result}, allow_nan=False), flush=True)
    else:
        print("\n".join(map(printable, result_lines(file, result))), flush=True)
    return 0


@contextmanager
def _progress_bar(file: str) -> Iterator[Progress]:
    """Shown on a terminal, once a run has taken half a second."""
    with tqdm(desc=printable(file), unit=" trials", unit_scale=True, delay=0.5, leave=False, disable=None) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance
