"""A capacity for 1e-9 from a trace, with the fit and the interval, at two lengths."""

import tempfile
from pathlib import Path

from harness import ONE_CORE, Measured, command

# Skewed, with long memory and surges.
TRAFFIC = """
[[source]]
model = "copula"
probabilities = [0, 0.1, 0.5, 0.9, 0.98]
quantiles = [0, 200, 900, 2500, 4500]
tail_scale = 1500
hurst = 0.8
"""
BUFFERS = ("1000", "100000")
TRIALS = 5


def sized(trace: Path, buffer: str) -> Measured:
    question = ("--find", "capacity", "--buffer", buffer, "--target", "1e-9")
    runs = [command("size", "--trace", trace, *question, *ONE_CORE) for _ in range(TRIALS)]
    assert all(run.output["reliable"] and run.output["across_hurst"] for run in runs)
    return min(runs, key=lambda run: run.seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        model, short, long = (Path(folder) / name for name in ("in.toml", "a.txt", "b.txt"))
        model.write_text(TRAFFIC)
        command("generate", model, "--slots", "25000", "-o", short)
        command("generate", model, "--slots", "250000", "-o", long)
        for buffer in BUFFERS:
            one, ten = sized(short, buffer), sized(long, buffer)
            print(
                f"Buffer {buffer}: 25,000 slots in {one.seconds:.2f} s and {one.megabytes:.0f} MB; "
                f"250,000 take {ten.seconds / one.seconds:.1f} times the time and "
                f"{ten.megabytes / one.megabytes:.1f} times the memory"
            )
