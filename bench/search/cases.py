"""A seed's scenario, with levels and their exact answers."""

import math
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import count
from random import Random

import numpy as np
from answers import curve, loss
from chain import Budget
from chain_sources import Reals, Table, Unsolvable
from draw import Kind, draw_kind, draw_scenario

WORK = 1.2e9
# The powers of ten between which answers lie.
COMMONEST, RAREST = -2, -14
RAREST_AT_EDGE = -18


def answers_at(
    scenario: Table, chances: Reals, levels: list[int], least: float, fraction: float
) -> dict[float, float]:
    """Of those levels whose answers are in range. `chances` is the scenario's curve."""
    if scenario["measure"]["quantity"] == "loss":
        least, budget = least / 10, Budget(WORK)
        found = {level + fraction: loss(scenario, level, least, budget) for level in levels}
    else:
        found = {level + fraction: float(chances[level]) for level in levels}
    return {level: p for level, p in found.items() if least <= p <= 3 * 10**COMMONEST}


def answered(scenario: Table, powers: list[float], fraction: float) -> dict[float, float]:
    """The levels whose answers are nearest to these powers of ten, with those answers."""
    least = 10 ** min(powers) / 10
    chances = curve(scenario, least, Budget(WORK), fraction)
    logs = np.log10(np.maximum(chances, 1e-300))
    logs[0] = math.inf
    levels = sorted({int(np.argmin(np.abs(logs - power))) for power in powers} - {0})
    return answers_at(scenario, chances, levels, least, fraction)


def answered_at_edge(scenario: Table, fraction: float) -> dict[float, float]:
    """The levels around the curve's steepest fall, where one burst is no longer enough."""
    least = 10.0**RAREST_AT_EDGE
    chances = curve(scenario, least, Budget(WORK), fraction)
    falls = -np.diff(np.log(chances[chances > least]))[4:]
    if len(falls) == 0 or falls.max() < 2 * np.median(falls):
        return {}
    edge = 4 + int(np.argmax(falls))
    levels = sorted({edge, edge + 1, edge + 3, round(1.3 * edge) + 1} & set(range(len(chances))))
    return answers_at(scenario, chances, levels, least, fraction)


def record(
    seed: int, attempt: int, kind: Kind, scenario: Table, found: dict[float, float]
) -> Table:
    scenario["measure"]["levels"] = list(found)
    drawn = {"seed": seed, "attempts": attempt + 1, "kind": asdict(kind)}
    return drawn | {"scenario": scenario, "answers": list(found.values())}


def case_of(seed: int, edge: bool) -> Table:
    """A scenario is drawn again only if it has no small chain, or no level in the range."""
    rng = Random(seed)
    kind = draw_kind(rng)
    if edge:
        kind = replace(kind, seldom=True, large=False, edge=True)
    deepest = min(rng.uniform(RAREST, -4), rng.uniform(RAREST, -4))
    for attempt in count():
        scenario = draw_scenario(rng, kind)
        powers = [deepest] + [rng.uniform(deepest, COMMONEST) for _ in range(rng.randint(0, 3))]
        fraction = 0.5 if kind.quantity == "delay" and rng.random() < 0.3 else 0
        with suppress(Unsolvable, MemoryError):
            if edge:
                found = answered_at_edge(scenario, fraction)
            else:
                found = answered(scenario, powers, fraction)
            if found:
                return record(seed, attempt, kind, scenario, found)
    raise AssertionError
