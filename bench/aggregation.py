"""The table of docs/aggregation.md: each approximation's error and speed-up."""

from harness import ROOT

import raretail

ROWS: list[tuple[str, dict[str, float]]] = [
    *(("table-5.1", {"source.1.on.mean": on}) for on in (3.1, 3.9, 5.0)),
    *(("table-5.2", {"source.1.count": float(count)}) for count in (16, 18, 20)),
    ("table-6.1", {"source.1.on.mean": 3.1}),
    ("table-6.2", {"source.1.on.mean": 3.1}),
    *((f"fifo-path-{links}", {}) for links in (2, 4, 6)),
    *((f"priority-path-{links}", {}) for links in (4, 6)),
]
# The thesis's own, where it gives one.
EXCESS = [2.2137, 2.9714, 4.0704, 2.527, 3.5562, 5.2763, 2.6904, 2.5188]
# Paths are compared over the same finite runs, since their tails take far longer to settle.
RUNS = {"method.warm_up": 2e4, "method.window": 8e4}


def rounded(factor: float) -> str:
    return f"{float(f'{factor:.2g}'):,g}"


def cell(result: raretail.Result, truth: raretail.Result) -> str:
    flags = ["" if trusted else "?" for trusted in result.reliable & truth.reliable]
    factors = map(rounded, result.estimate / truth.estimate)
    listed = ", ".join(factor + flag for factor, flag in zip(factors, flags, strict=True))
    return f"{listed} ({rounded(truth.seconds / result.seconds)})"


def main() -> None:
    print("| Scenario | Conventional | `ta` | `eta` | `eta-fitted` |\n|---|---|---|---|---|")
    for index, (name, point) in enumerate(ROWS):
        single = name.startswith("table-5")
        settings = (
            point
            | ({"method.er": EXCESS[index]} if index < len(EXCESS) else {})
            | ({} if single else RUNS)
        )
        results = [
            raretail.run(
                ROOT / f"examples/ariffin/{name}.toml",
                method=method,
                set=settings,
                rel_error=0.1,
                time_limit=15,
                levels=[1, 10, 100, 1000] if single else [1, 10],
                threads=2,
            )
            for method in ("auto", "ta", "eta", "eta-fitted")[: 4 if single else 3]
        ]
        label = ", ".join([name, *(f"{value:g}" for value in point.values())])
        truth = ", ".join(f"{value:.2g}" for value in results[0].estimate)
        cells = [cell(result, results[0]) for result in results[1:]] + (
            [] if single else ["refused"]
        )
        print(f"| {label} | {truth} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
