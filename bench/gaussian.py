"""P(Q > 380) = 4.7e-11 under FGN beside the paper's method in NumPy and subset sampling."""

import statistics
import time

import numpy as np
import openturns
from harness import ONE_CORE, best_times, command, least_of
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


def subset_sampling(slots: int) -> tuple[float, float, float]:
    """OpenTURNS: the estimate, its relative error, and the seconds.

    It runs out of memory on every slot, so it gets the easier job of every 16th.
    """
    times = np.arange(16, slots, 16.0)
    power = times ** (2 * HURST)
    apart = np.abs(times[:, None] - times) ** (2 * HURST)
    sums = np.linalg.cholesky((power[:, None] + power - apart) / 2).T
    drain = MARGIN * times
    peak = openturns.PythonFunction(
        len(times), 1, func_sample=lambda z: (np.asarray(z) @ sums - drain).max(axis=1)[:, None]
    )
    output = openturns.CompositeRandomVector(
        peak, openturns.RandomVector(openturns.Normal(len(times)))
    )
    openturns.RandomGenerator.SetSeed(0)
    start = time.perf_counter()
    sampler = openturns.SubsetSampling(openturns.ThresholdEvent(output, openturns.Greater(), LEVEL))
    sampler.setMaximumOuterSampling(20)
    sampler.setBlockSize(250)
    sampler.run()
    result = sampler.getResult()
    return (
        result.getProbabilityEstimate(),
        result.getCoefficientOfVariation(),
        time.perf_counter() - start,
    )


def growth() -> None:
    ours = ["run", "examples/deep.toml", *ONE_CORE, "--rel-error", str(REL_ERROR), "--levels"]
    curve = ",".join(f"{level:.1f}" for level in np.linspace(LEVEL / 50, LEVEL, 50))
    one, many = best_times(lambda: command(*ours, "380"), lambda: command(*ours, curve))
    print(f"50 levels take {many / one:.1f} times as long as the highest alone")
    one, many = least_of(
        lambda: command(*ours, "380").output["seconds"],
        lambda: command(*ours, curve).output["seconds"],
    )
    print(f"  {many / one:.1f} times, without the program's start-up")
    for level in ("305", "2300"):
        result = command(*ours, level).level
        print(f"{result['estimate']:.1e} to 1% takes {result['replications']} replications")


def main() -> None:
    ours = ["run", "examples/deep.toml", "--levels", "380", *ONE_CORE]
    ratios = []
    for seed in SEEDS:
        run = command(*ours, "--rel-error", str(REL_ERROR), "--seed", str(seed))
        result = run.level
        estimate, seconds = paper_method(result["horizon"], seed)
        ratios.append(seconds / run.seconds)
        print(
            f"seed {seed}: raretail {result['estimate']:.3e} in {run.seconds:.3f} s and "
            f"{run.megabytes:.0f} MB; NumPy {estimate:.3e} in {seconds:.2f} s"
        )
    print(f"median speed ratio {statistics.median(ratios):.1f}")
    for replications in ("1000", "100000"):
        run = command(*ours, "--replications", replications)
        print(f"{replications} whole paths: {run.megabytes:.0f} MB")
    growth()
    rough = [*ours, "--rel-error", "0.1"]
    horizon = command(*rough).level["horizon"]
    estimate, error, _ = subset_sampling(horizon)
    seconds, own, inside = least_of(
        lambda: subset_sampling(horizon)[2],
        lambda: command(*rough).seconds,
        lambda: command(*rough).output["seconds"],
    )
    print(f"OpenTURNS: {estimate:.1e} to {error:.0%} in {seconds:.1f} s")
    print(f"raretail to 10% in {own:.3f} s")
    seconds *= (error / 0.1) ** 2
    print(f"speed ratio at 10%: {seconds / own:.0f} (derived)")
    print(f"  {seconds / inside:.0f} if neither side's start-up counts")


if __name__ == "__main__":
    main()
