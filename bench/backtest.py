"""Whether capacities from the first quarter of a series hold for the rest of it.

docs/validation.md describes the method. Without a folder, only generated FGN is tried.
"""

import argparse
import tempfile
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import ONE_CORE, command
from numpy.typing import NDArray

Reals = NDArray[np.float64]

BUFFERS = (0.1, 1.0, 10.0, 100.0)
TARGETS = (1e-2, 1e-3, 1e-4)
DEEP = 1e-9
EFFORT = ("--rel-error", "0.1", "--time-limit", "5")
FGN_SEEDS = (1, 2, 3, 4)


def demands(work: Reals, buffer: float) -> Reals:
    """For each slot, the least capacity that leaves at most `buffer` queued at its end; sorted.

    That is the steepest line to (t, total(t) - buffer) from an earlier point of the running total,
    and it touches the lower convex hull of those points.
    """
    hull = [(0, 0.0)]
    found = []
    for now, total in enumerate(np.cumsum(work).tolist(), 1):
        best = -np.inf
        for then, before in reversed(hull):
            slope = (total - buffer - before) / (now - then)
            if slope < best:
                break
            best = slope
        found.append(best)
        while len(hull) > 1:
            (first, low), (second, high) = hull[-2:]
            if (high - low) * (now - second) < (total - high) * (second - first):
                break
            hull.pop()
        hull.append((now, total))
    return np.sort(found)[::-1]


def needed(demanded: Reals, target: float) -> float:
    return float(demanded[int(target * len(demanded))])


def gaussian_rule(
    mean: float, spans: Reals, deviations: Reals, buffer: float, target: float
) -> float:
    """The capacity at which Chernoff's bound on the work of each span meets the target."""
    excess = (np.sqrt(-2 * np.log(target)) * deviations - buffer) / spans
    return mean + max(float(excess.max()), 0)


@dataclass
class Case:
    truth: float
    capacities: dict[str, float]
    interval: list[float]
    warned: bool
    seconds: float


class Split:
    """A series' first quarter, as a file, and the rest."""

    def __init__(self, work: Reals, slot: str, file: Path) -> None:
        self.start, self.rest = np.split(work, [len(work) // 4])
        self.mean = float(self.start.mean())
        self.trace = ("--trace", str(file), "--slot", slot)
        np.savetxt(file, self.start)

    def size(self, buffer: float, target: float, truth: float, rules: dict[str, float]) -> Case:
        question = ("--find", "capacity", "--buffer", str(buffer), "--target", str(target))
        run = command("size", *self.trace, *question, *EFFORT, *ONE_CORE)
        answer = run.output
        warned = bool(answer["warnings"]) or not answer["reliable"]
        capacities = {"raretail": answer["value"], **rules}
        return Case(truth, capacities, answer["prediction_interval"], warned, run.seconds)

    def cases(self) -> Iterator[Case]:
        hurst = command("analyze", *self.trace).output["hurst"]["whittle"]["estimate"]
        any_span = np.geomspace(1, 1e9, 500)
        fractal = self.start.std() * any_span ** max(hurst, 0.5)
        spans = np.unique(np.geomspace(1, len(self.start) / 8, 64).astype(int))
        totals = np.cumsum(np.append(0, self.start))
        measured = np.array([(totals[span:] - totals[:-span]).std() for span in spans])
        for buffer in (self.mean * slots for slots in BUFFERS):
            before, later = demands(self.start, buffer), demands(self.rest, buffer)
            for target in (each for each in TARGETS if each * len(later) >= 5):
                rules = {
                    "replay": needed(before, target),
                    "Norros": gaussian_rule(self.mean, any_span, fractal, buffer, target),
                    "variance-time": gaussian_rule(
                        self.mean, 1.0 * spans, measured, buffer, target
                    ),
                    "1.5 x p95": 1.5 * float(np.percentile(self.start, 95)),
                }
                yield self.size(buffer, target, needed(later, target), rules)

    def deep_case(self) -> Case:
        return self.size(self.mean, DEEP, needed(demands(self.rest, self.mean), 0), {})


def score(title: str, cases: list[Case]) -> None:
    print(f"\n{title}, {len(cases)} cases\n{'':14} median    p90  short")
    truth = np.array([case.truth for case in cases])
    for method in cases[0].capacities:
        ratios = np.array([case.capacities[method] for case in cases]) / truth
        errors = np.abs(np.log(np.maximum(ratios, 1e-300)))
        median, top = np.quantile(errors, (0.5, 0.9), method="inverted_cdf")
        print(f"{method:14} {median:6.3f} {top:6.2f} {np.mean(ratios < 0.9):6.0%}")
    low, high = np.array([case.interval for case in cases]).T
    print(
        f"The interval held in {np.mean((low <= truth) & (truth <= high)):.0%}, with a median "
        f"width of {np.median(high / low):.2f}; {sum(case.warned for case in cases)} answers had a "
        f"warning; the slowest took {max(case.seconds for case in cases):.1f} s"
    )


def real_series(folder: Path, scratch: Path, other_splits: bool) -> None:
    groups: dict[str, list[Case]] = {}
    deep = []
    for entry in tomllib.loads((folder / "series.toml").read_text())["series"]:
        work = np.loadtxt(folder / entry["file"])
        stretches = {"Whole series": work}
        if other_splits:
            stretches["Without the first quarter"] = work[len(work) // 4 :]
            stretches["Second half"] = work[len(work) // 2 :]
            stretches["Backwards"] = work[::-1]
        for name, stretch in stretches.items():
            split = Split(stretch, entry["slot"], scratch / "start.txt")
            groups.setdefault(name, []).extend(split.cases())
            if stretch is work:
                deep.append(split.deep_case())
    for name, cases in groups.items():
        score(name, cases)
    ratios = np.array([case.capacities["raretail"] / case.truth for case in deep])
    print(
        f"\nThe capacity for {DEEP:g} overflowed in {np.sum(ratios < 1)} of {len(ratios)} series, "
        f"and its median was {np.median(ratios):.2f} times the least that would do"
    )


def generated_fgn(scratch: Path) -> None:
    cases: list[Case] = []
    deep = []
    model, file = scratch / "fgn.toml", scratch / "fgn.npy"
    for hurst in (0.7, 0.85):
        model.write_text(
            f"source = {{model = 'fgn', hurst = {hurst}, mean = 1000, variance = 62500}}\n"
            "link.capacity = 2000\nmeasure.levels = 1000\n"
        )
        exact = command("size", model, "--find", "capacity", "--target", str(DEEP)).output["value"]
        for seed in FGN_SEEDS:
            command("generate", model, "--slots", "131072", "--seed", str(seed), "-o", file)
            split = Split(np.load(file).clip(0), "10ms", scratch / "start.txt")
            cases.extend(split.cases())
            deep.append(split.size(1000, DEEP, exact, {}).capacities["raretail"] / exact)
    score("Generated FGN", cases)
    print(f"For {DEEP:g}: {min(deep):.2f} to {max(deep):.2f} times the true model's capacity")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="with series.toml and its files")
    parser.add_argument("--other-splits", action="store_true", help="three more of each series")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.folder:
            real_series(arguments.folder, Path(scratch), arguments.other_splits)
        generated_fgn(Path(scratch))
