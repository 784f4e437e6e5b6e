"""Packets a second through M/M/1 at a load of 0.8, beside discrete-event libraries."""

import random
from collections.abc import Iterator
from typing import Any

import cimba
import ciw
import simpy
from harness import best_times

import raretail

QUEUE = {
    "link": {"service": {"law": "exponential", "mean": 0.8}},
    "source": {"model": "poisson", "rate": 1},
    "measure": {"levels": 10},
    "method": {"warm_up": 0, "window": 1e6},
}


def by_simpy(packets: int) -> None:
    world = simpy.Environment()
    queue = simpy.Store(world)

    def arrive() -> Iterator[Any]:
        while True:
            yield world.timeout(random.expovariate(1))
            queue.put(1)

    def serve() -> Iterator[Any]:
        while True:
            yield queue.get()
            yield world.timeout(random.expovariate(1.25))

    world.process(arrive())
    world.process(serve())
    world.run(packets)


def by_ciw(packets: int) -> None:
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1)],
        service_distributions=[ciw.dists.Exponential(1.25)],
        number_of_servers=[1],
    )
    ciw.Simulation(network).simulate_until_max_time(packets)


class Markov(cimba.Model):  # type: ignore[misc]
    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1.0)
    service: cimba.Input[float] = cimba.inputs.dist.exponential(mean=0.8)
    waiting: cimba.Container

    @cimba.process  # type: ignore[untyped-decorator]
    def arrive(self) -> None:
        while True:
            cimba.hold(self.gap.next())
            self.waiting.put(1)

    @cimba.process  # type: ignore[untyped-decorator]
    def serve(self) -> None:
        while True:
            self.waiting.get(1)
            cimba.hold(self.service.next())


def main() -> None:
    experiment = cimba.Experiment(
        Markov(), replications=1, window=cimba.Window(warmup=0, duration=3e6), seed=1
    )
    counts = {"raretail": 16e6, "Cimba": 3e6, "SimPy": 1e5, "Ciw": 3e4}
    seconds = best_times(
        lambda: raretail.run(QUEUE, method="plain", backend="cpu", threads=1, replications=16),
        experiment.run,
        lambda: by_simpy(100_000),
        lambda: by_ciw(30_000),
        trials=3,
    )
    rates = [count / each for count, each in zip(counts.values(), seconds, strict=True)]
    print(", ".join(f"{name} {rate:.3g}" for name, rate in zip(counts, rates, strict=True)))
    print(f"{rates[0] / max(rates[1:]):.1f} times the fastest")


if __name__ == "__main__":
    main()
