"""Searches random scenarios for wrong answers. See docs/search.md."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads

import argparse
import ast
import hashlib
import json
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from cases import case_of
from chain_sources import Table
from closed_forms import check_solver
from peaks import peak_case_of
from summary import summarise
from trial import trial

HERE = Path(__file__).resolve().parent
BUILD = HERE.parent.parent / "build"
MAKE_CASES = ("chain*.py", "answers.py", "draw.py", "cases.py", "peaks.py")
FAMILIES: dict[str, Callable[[int], Table]] = {
    "cases": partial(case_of, edge=False),
    "edges": partial(case_of, edge=True),
    "peaks": peak_case_of,
}
QUICK = 24
# A few chains grow vast within one step, before their work can be counted.
MOST_BYTES = 8 << 30


def folder_for(name: str, *contents: bytes) -> Path:
    folder = BUILD / "search" / f"{name}-{hashlib.sha256(b''.join(contents)).hexdigest()[:8]}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def kept(file: Path, make: Callable[[], Table]) -> Table:
    if not file.exists():
        draft = file.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(make()))
        draft.replace(file)
    table: Table = json.loads(file.read_text())
    return table


def record_of(
    cases: Path, runs: Path, program: Path, options: list[str], family: str, seed: int
) -> Table:
    case = kept(cases / f"{seed}.json", partial(FAMILIES[family], seed))
    run = partial(trial, case, cases / f"{seed}.toml", program, options)
    return kept(runs / f"{seed}.json", run)


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/search", description=__doc__)
    parser.add_argument("--quick", action="store_true", help=f"{QUICK} scenarios, no time limit")
    hard = parser.add_mutually_exclusive_group()
    hard.add_argument("--edges", action="store_true", help="levels just past one seldom burst")
    hard.add_argument("--peaks", action="store_true", help="levels that need nearly all sources ON")
    parser.add_argument("--count", type=int, default=1000, help="scenarios (default 1000)")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first (default 0)")
    parser.add_argument("--jobs", type=int, default=1, help="scenarios at a time (default 1)")
    parser.add_argument("--program", type=Path, default=BUILD / "raretail")
    parser.add_argument("--time-limit", default="10", help="seconds for a run (default 10)")
    given = parser.parse_args()
    if not given.program.is_file() or min(given.count, given.jobs) < 1:
        parser.error("it needs a built program (./dev build), and a count and jobs of at least 1")
    options = ["--rel-error", "0.05"] if given.quick else ["--time-limit", given.time_limit]
    seeds = range(given.first, given.first + (QUICK if given.quick else given.count))

    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, resource.getrlimit(resource.RLIMIT_AS)[1]))
    check_solver()
    makers = [file for pattern in MAKE_CASES for file in sorted(HERE.glob(pattern))]
    code = "".join(ast.dump(ast.parse(file.read_text())) for file in makers).encode()
    family = "edges" if given.edges else "peaks" if given.peaks else "cases"
    cases = folder_for(family, code)
    runs = folder_for("runs", given.program.read_bytes(), *map(str.encode, [cases.name, *options]))
    print(f"Results are kept in {runs}", flush=True)
    with ProcessPoolExecutor(given.jobs) as pool:
        work = partial(record_of, cases, runs, given.program.resolve(), options, family)
        records = list(pool.map(work, seeds))
    return 0 if summarise(records, given.quick) else 1


if __name__ == "__main__":
    sys.exit(main())
