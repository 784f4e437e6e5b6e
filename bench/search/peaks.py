"""A seed's scenario in which the queue grows only while nearly all ON/OFF sources are ON."""

from contextlib import suppress
from itertools import count
from random import Random

from answers import curve
from cases import WORK, answers_at, record
from chain import Budget
from chain_sources import Table, Unsolvable
from draw import Kind, draw_source, mean_of

RAREST = 1e-20


def draw_few_sources(rng: Random) -> Table:
    while (source := draw_source(rng))["model"] != "onoff" or source["count"] > 10:
        pass
    return source


def peak_case_of(seed: int) -> Table:
    """Its levels are the rarest in range, which are often the highest that can be reached."""
    rng = Random(seed)
    kind = Kind("link", "overflow", seldom=False, large=False, transient=rng.random() < 0.67)
    for attempt in count():
        sources = [draw_few_sources(rng) for _ in range(rng.randint(1, 2))]
        peak = sum(source["count"] * source["rate"] for source in sources)
        capacity = peak - rng.randint(1, rng.choice([5, 14]))
        if capacity <= sum(map(mean_of, sources)):
            continue
        measure: Table = {"quantity": "overflow"}
        if kind.transient:
            measure["horizon"] = rng.randint(4, 40)
        scenario = {"link": [{"capacity": capacity}], "source": sources, "measure": measure}
        with suppress(Unsolvable, MemoryError):
            chances = curve(scenario, RAREST / 100, Budget(WORK / 4), 0)
            top = int((chances > RAREST).sum()) - 1
            levels = sorted(level for level in {top, top - 1, top - 3, top * 4 // 5} if level > 0)
            if found := answers_at(scenario, chances, levels, RAREST, 0):
                return record(seed, attempt, kind, scenario, found)
    raise AssertionError
