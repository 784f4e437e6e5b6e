"""P(Q > 380) = 4.7e-11 under FGN to a 1% standard error, beside the paper's method in NumPy."""

import statistics
import time

import numpy as np
from harness import raretail
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

HURST, MARGIN, LEVEL, REL_ERROR = 0.7, 0.5, 380.0, 0.01
SEEDS = range(1, 6)
BLOCK, BATCH = 128, 1000

Array = NDArray[np.float64]


def cholesky_factor(slots: int) -> Array:
    """Hosking's recursion as a matrix, arrivals = factor @ normals, by Schur's algorithm."""
    lag = np.arange(slots, dtype=float)
    power = 2 * HURST
    u = ((lag + 1) ** power - 2 * lag**power + np.abs(lag - 1) ** power) / 2
    v = u.copy()
    transposed = np.zeros((slots, slots))
    transposed[0] = u
    for k in range(1, slots):
        u, v = u[:-1], v[1:]
        reflection = v[0] / u[0]
        scale = 1 / np.sqrt(1 - reflection**2)
        u, v = (u - reflection * v) * scale, (v - reflection * u) * scale
        transposed[k, k:] = u
    return transposed.T


def twisted_scores(factor: Array, gain: Array, rng: np.random.Generator) -> Array:
    """One batch, advanced in blocks by matrix products. A path leaves once it has crossed."""
    slots = len(gain)
    shift = MARGIN / HURST
    information = np.cumsum(gain**2)
    normals = np.empty((BATCH, slots))
    net, exponent, scores = np.zeros(BATCH), np.zeros(BATCH), np.zeros(BATCH)
    alive = BATCH
    for start in range(0, slots, BLOCK):
        end = min(start + BLOCK, slots)
        fresh = normals[:alive, start:end] = rng.standard_normal((alive, end - start))
        arrivals = normals[:alive, :end] @ factor[start:end, :end].T
        path = net[:alive, None] + np.cumsum(arrivals + (shift - MARGIN), axis=1)
        sums = exponent[:alive, None] + np.cumsum(fresh * gain[start:end], axis=1)
        net[:alive], exponent[:alive] = path[:, -1], sums[:, -1]
        over = path > LEVEL
        crossed = np.asarray(over.any(axis=1))
        done = np.flatnonzero(crossed)
        at = over[done].argmax(axis=1)
        left = alive - len(done)
        scores[left:alive] = np.exp(-shift * (sums[done, at] + shift * information[start + at] / 2))
        holes, movers = done[done < left], left + np.flatnonzero(~crossed[left:])
        normals[holes, :end] = normals[movers, :end]
        net[holes], exponent[holes] = net[movers], exponent[movers]
        alive = left
        if alive == 0:
            break
    return scores


def paper_method(slots: int, seed: int) -> tuple[float, float]:
    """The estimate, and the seconds that it took."""
    start = time.perf_counter()
    factor = cholesky_factor(slots)
    gain = solve_triangular(factor, np.ones(slots), lower=True, check_finite=False)
    rng = np.random.default_rng(seed)
    scores = twisted_scores(factor, gain, rng)
    while scores.std(ddof=1) / np.sqrt(len(scores)) > REL_ERROR * scores.mean():
        scores = np.concatenate([scores, twisted_scores(factor, gain, rng)])
    return float(scores.mean()), time.perf_counter() - start


def main() -> None:
    ours = ["run", "examples/deep.toml", "--levels", "380", "--backend", "cpu", "--threads", "1"]
    ratios = []
    for seed in SEEDS:
        run = raretail(*ours, "--rel-error", str(REL_ERROR), "--seed", str(seed))
        result = run.output["results"][0]
        estimate, seconds = paper_method(result["horizon"], seed)
        ratios.append(seconds / run.seconds)
        print(
            f"seed {seed}: raretail {result['estimate']:.3e} in {run.seconds:.3f} s and "
            f"{run.megabytes:.0f} MB; NumPy {estimate:.3e} in {seconds:.2f} s"
        )
    print(f"median speed ratio {statistics.median(ratios):.1f}")
    for replications in ("1000", "100000"):
        run = raretail(*ours, "--replications", replications)
        print(f"{replications} whole paths: {run.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
