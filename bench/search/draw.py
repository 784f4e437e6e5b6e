"""Random scenarios, without their levels."""

import math
from dataclasses import dataclass
from random import Random

from chain_sources import Table, phases_of


@dataclass(frozen=True)
class Kind:
    """What a seed fixes, however often its scenario has to be drawn again."""

    shape: str
    quantity: str
    seldom: bool
    large: bool
    transient: bool
    edge: bool = False  # the seldom source has a largest size, and the levels lie near its reach


def weighted(rng: Random, **weights: float) -> str:
    return rng.choices(list(weights), list(weights.values()))[0]


def between(rng: Random, low: float, high: float) -> float:
    """Uniform in the logarithm, to two digits."""
    return float(f"{low * (high / low) ** rng.random():.2g}")


def draw_kind(rng: Random) -> Kind:
    shape = weighted(rng, link=30, classes=32, path=26, bucket=12)
    quantity = weighted(rng, overflow=40, loss=25, delay=28, pmf=7)
    # The chain of a large source and several queues has too many states.
    seldom, large = rng.random() < 0.25, shape == "link" and rng.random() < 0.35
    return Kind(shape, quantity, seldom, large, quantity != "loss" and rng.random() < 0.2)


def geometric(mean: float) -> Table:
    return {"law": "geometric", "mean": mean}


def draw_law(rng: Random, most: int) -> Table:
    law = weighted(rng, geometric=2, zeta=2, constant=1)
    if law == "zeta":
        return {"law": law, "shape": between(rng, 1.1, 2.5), "max": rng.randint(3, most)}
    if law == "constant":
        return {"law": law, "mean": rng.randint(1, most // 3)}
    return geometric(between(rng, 1.2, most / 5))


def draw_source(rng: Random) -> Table:
    model = weighted(rng, memoryless=28, aging=15, poisson=25, batch=24, bursts=8)
    if model == "poisson":
        return {"model": model, "rate": between(rng, 0.1, 5)}
    if model == "batch":
        return {"model": model, "probability": between(rng, 0.02, 0.7), "size": draw_law(rng, 20)}
    if model == "bursts":
        mean = between(rng, 1.5, 8)
        rates = {"arrivals": between(rng, 0.05 / mean, 2 / mean), "rate": rng.randint(1, 2)}
        return {"model": "poisson-bursts", **rates, "on": geometric(mean)}
    if model == "memoryless":
        count, mean = rng.choice([1, 1, 2, 3, 4, 6, 10, 20]), between(rng, 1.5, 20)
        on, off = geometric(mean), geometric(between(rng, mean, 10 * mean))
    else:
        count, on = rng.choice([1, 1, 2, 3]), draw_law(rng, 20)
        off = draw_law(rng, 12) if rng.random() < 0.25 else geometric(between(rng, 2, 30))
    return {"model": "onoff", "count": count, "rate": rng.randint(1, 5), "on": on, "off": off}


def draw_large_source(rng: Random) -> Table:
    """Many copies, many packets in a slot, or large batches."""
    model = weighted(rng, onoff=2, poisson=1, batch=2)
    if model == "poisson":
        return {"model": model, "rate": between(rng, 10, 200)}
    if model == "batch":
        count, size = rng.choice([1, 1, 5, 30]), draw_law(rng, 200)
        chance = between(rng, 0.002 / count, 0.1)
        return {"model": model, "count": count, "probability": chance, "size": size}
    count, mean = int(between(rng, 25, 150)), between(rng, 1.5, 8)
    on, off = geometric(mean), geometric(between(rng, mean, 30 * mean))
    return {"model": model, "count": count, "rate": 1, "on": on, "off": off}


def draw_seldom_source(rng: Random) -> Table:
    gap = between(rng, 1e3, 1e10)
    if rng.random() < 0.5:
        size = {"law": "constant", "mean": int(between(rng, 8, 200))}
        size = size if rng.random() < 0.6 else draw_law(rng, 60)
        return {"model": "batch", "probability": float(f"{1 / gap:.2g}"), "size": size}
    rate = int(between(rng, 2, 20))
    return {"model": "onoff", "rate": rate, "on": draw_law(rng, 30), "off": geometric(gap)}


def draw_bounded_source(rng: Random) -> Table:
    gap, most = between(rng, 1e3, 1e7), rng.randint(8, 50)
    law = {"law": "zeta", "shape": between(rng, 1.1, 2.5), "max": most}
    if rng.random() < 0.6:
        size = law if rng.random() < 0.8 else {"law": "constant", "mean": most}
        return {"model": "batch", "probability": float(f"{1 / gap:.2g}"), "size": size}
    on = law | {"max": most // 2}
    return {"model": "onoff", "rate": rng.randint(3, 10), "on": on, "off": geometric(gap)}


def mean_of(source: Table) -> float:
    one = phases_of(source | {"count": 1}, 1e-12).mean
    mean: float = one * source.get("count", 1) * source.get("packet", 1)
    return min(mean, source["policer"]["rate"]) if "policer" in source else mean


def draw_link(rng: Random, crossing: list[Table], scheduler: str, finite: bool) -> Table:
    load = rng.uniform(0.25, 0.95)
    link: Table = {"capacity": math.ceil(sum(map(mean_of, crossing)) / load)}
    if finite:
        link["buffer"] = int(between(rng, 8, 200))
    classes = {source.get("priority", 1) for source in crossing}
    if scheduler != "fifo":
        link["scheduler"] = scheduler
    if scheduler in ("wrr", "drr") and len(classes) == max(classes) > 1 and rng.random() < 0.7:
        link["weights"] = [rng.randint(1, 4) for _ in classes]
    return link


def draw_routes(rng: Random, sources: list[Table], links: int) -> None:
    """The first source crosses every link."""
    for source in sources[1:]:
        first = rng.randint(1, links)
        last = rng.choice([first, links])
        if (first, last) != (1, links):
            source["links"] = list(range(first, last + 1))


def draw_scenario(rng: Random, kind: Kind) -> Table:
    classed = kind.shape == "classes" or (kind.shape != "link" and rng.random() < 0.4)
    links = rng.choice([2, 2, 2, 3]) if kind.shape == "path" else 1
    count = rng.choice([2, 2, 3] if classed or links > 1 else [1, 1, 2, 2, 3])
    sources = [draw_source(rng) for _ in range(count)]
    if kind.large:
        sources[0] = draw_large_source(rng)
    if kind.seldom:
        sources[min(count, 2) :] = [(draw_bounded_source if kind.edge else draw_seldom_source)(rng)]
    if links > 1:
        draw_routes(rng, sources, links)
    if classed:
        ranks = [1, 2, rng.randint(1, 3)][: len(sources)]
        for source, rank in zip(sources, rng.sample(ranks, len(ranks)), strict=True):
            source["priority"] = rank
    if kind.shape == "bucket":
        source, bucket = rng.choice(sources), weighted(rng, shaper=1, policer=1)
        rate = math.ceil(mean_of(source) * between(rng, 1.1, 4))
        source[bucket] = {"rate": rate, "burst": int(between(rng, 2, 30))}
    finite = [rng.random() < 0.25 for _ in range(links)]
    finite[-1] &= kind.quantity != "loss"
    packets = kind.shape == "link" and kind.quantity != "loss" and not finite[0]
    if packets and sources[0]["model"] in ("poisson", "batch") and rng.random() < 0.2:
        sources[0]["packet"] = rng.randint(2, 5)

    scheduler = weighted(rng, priority=2, wrr=1, drr=1) if classed else "fifo"
    tables = []
    for j in range(links):
        crossing = [source for source in sources if j + 1 in source.get("links", [j + 1])]
        plain = j > 0 and rng.random() < 0.3
        tables.append(draw_link(rng, crossing, "fifo" if plain else scheduler, finite[j]))

    measure: Table = {"quantity": kind.quantity}
    if kind.quantity == "delay" or ("scheduler" in tables[-1] and rng.random() < 0.75):
        # A chain cannot follow a probe through a shaper, or one that skips links.
        whole = kind.quantity == "delay"
        fitting = [
            i + 1
            for i, source in enumerate(sources)
            if (not whole or ("shaper" not in source and "links" not in source))
            and links in source.get("links", [links])
        ]
        if not fitting:
            return draw_scenario(rng, kind)
        measure["source"] = rng.choice(fitting)
    if kind.transient:
        measure["horizon"] = int(between(rng, 3, 300))
    return {"link": tables, "source": sources, "measure": measure}
