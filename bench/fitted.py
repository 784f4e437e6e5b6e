"""eta-fitted beside the conventional simulation of 100 sources, for the same simulated time."""

import raretail

SCENARIO = {
    "link": {"capacity": 32},
    "source": {
        "model": "onoff",
        "count": 100,
        "rate": 1,
        "on": {"law": "pareto", "mean": 3.1},
        "off": {"law": "exponential", "mean": 10},
    },
    "measure": {"levels": [1, 10, 100]},
    "method": {"warm_up": 0, "window": 1e6},
}
RUNS = 100


def main() -> None:
    plain, fitted = (
        raretail.run(SCENARIO, method=method, replications=RUNS, backend="cpu", threads=1)
        for method in ("plain", "eta-fitted")
    )
    pilot = fitted.data["pilot_seconds"]
    print(f"{RUNS}e6 slots: plain {plain.seconds:.2f} s, {plain.estimate}")
    print(
        f"eta-fitted {fitted.seconds - pilot:.2f} s after "
        f"a pilot of {pilot:.2f} s, {fitted.estimate}"
    )
    print(
        f"{plain.seconds / (fitted.seconds - pilot):.0f} times faster; "
        f"{plain.seconds / fitted.seconds:.1f} times with the pilot"
    )


if __name__ == "__main__":
    main()
