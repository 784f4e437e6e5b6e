"""Hurst estimation beside whittlehurst and nolds, and the cost of a long capture."""

import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nolds
import numpy as np
import whittlehurst
from harness import best_times, command

import raretail

HURSTS = (0.55, 0.65, 0.75, 0.85, 0.95)


def fgn(hurst: float, slots: int, paths: int) -> raretail.Reals:
    source = {"model": "fgn", "hurst": hurst, "mean": 10, "variance": 1}
    return raretail.generate({"source": source}, slots, paths, seed=round(100 * hurst))


def accuracy() -> None:
    series = [(hurst, path) for hurst in HURSTS for path in fgn(hurst, 1600, 60)]
    found: dict[str, list[Any]] = {}
    for _, path in series:
        for name, interval in raretail.analyze(path).hurst.items():
            found.setdefault(name, []).append(interval)
    truth = np.array([hurst for hurst, _ in series])
    for name, intervals in found.items():
        estimate, low, high = np.array(intervals).T
        error = np.sqrt(np.mean((estimate - truth) ** 2))
        print(f"{name}: RMSE {error:.4f}, coverage {np.mean((low <= truth) & (truth <= high)):.1%}")
    peers: dict[str, Callable[[Any], float]] = {
        "whittlehurst": whittlehurst.whittle,
        "nolds R/S": lambda path: nolds.hurst_rs(path, fit="poly"),
        "nolds DFA": lambda path: nolds.dfa(path, fit_exp="poly"),
    }
    for name, peer in peers.items():
        print(
            f"{name}: RMSE "
            f"{np.sqrt(np.mean([(peer(path) - hurst) ** 2 for hurst, path in series])):.4f}"
        )


def speed() -> None:
    path = fgn(0.8, 25_600, 1)[0]
    ours, whole, theirs, both = best_times(
        lambda: raretail.whittle(path),
        lambda: raretail.analyze(path),
        lambda: whittlehurst.whittle(path),
        lambda: (nolds.hurst_rs(path, fit="poly"), nolds.dfa(path, fit_exp="poly")),
    )
    print(
        f"25,600 values: Whittle {1e3 * ours:.2f} ms, whittlehurst "
        f"{1e3 * theirs:.1f} ms: {theirs / ours:.0f} times"
    )
    print(f"  all of analyze {1e3 * whole:.0f} ms, nolds R/S and DFA {1e3 * both:.0f} ms")


def captures() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "capture.pcap"
        for slots in ("720000", "7200000"):
            command("generate", "examples/lan.toml", "--slots", slots, "-o", file)
            for slot in ("100ms", "10ms"):
                run = command("analyze", file, "--slot", slot)
                print(
                    f"{run.output['packets']:,} packets in {run.output['samples']:,} "
                    f"slots: {run.seconds:.2f} s, {run.megabytes:.0f} MB"
                )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    accuracy()
    speed()
    captures()
