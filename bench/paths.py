"""Exact FGN paths, beside other generators and the machine's limits."""

from functools import partial

import numpy as np
import scipy.fft
import stochastic_rs
from fbm import FBM
from harness import ONE_CORE, best_times, command, has_gpu, least_of, native_peer
from stochastic.processes.noise import FractionalGaussianNoise

import raretail

HURST = 0.7
SAMPLES = 1 << 23
FGN = {"source": {"model": "fgn", "hurst": HURST, "mean": 0, "variance": 1}}


def ours(slots: int, precision: str = "double", backend: str = "cpu") -> object:
    return raretail.generate(
        FGN, slots, SAMPLES // slots, backend=backend, threads=1, precision=precision
    )


def by_numpy(slots: int) -> object:
    """Two paths from each complex transform, in batches that fit the cache."""
    lag = np.arange(slots + 1.0)
    row = ((lag + 1) ** (2 * HURST) - 2 * lag ** (2 * HURST) + np.abs(lag - 1) ** (2 * HURST)) / 2
    amplitude = np.sqrt(scipy.fft.fft(np.concatenate([row, row[-2:0:-1]])).real / (2 * slots))
    rng = np.random.Generator(np.random.SFC64(1))
    paths = np.empty((SAMPLES // slots // 4, 2, 2, slots))
    spectra = np.empty((2, 2 * slots), np.complex128)
    for batch in paths:
        rng.standard_normal(out=spectra.view(np.float64))
        spectra *= amplitude
        both = scipy.fft.fft(spectra, overwrite_x=True)[:, :slots]
        batch[0], batch[1] = both.real, both.imag
    return paths


def by_stochastic_rs(slots: int) -> object:
    return stochastic_rs.PyFgn(HURST, slots, seed=1).sample_par(SAMPLES // slots)


def by_stochastic(slots: int) -> object:
    noise = FractionalGaussianNoise(HURST, t=slots)
    return [noise.sample(slots) for _ in range(SAMPLES // slots)]


def main() -> None:
    transforms = native_peer("fftw", "-lfftw3")
    # At each turn FFTW reports its best of seven, so the others do too.
    own, numpy, fftw = least_of(
        lambda: 1e9 * best_times(partial(ours, 16384), trials=7)[0] / SAMPLES,
        lambda: 1e9 * best_times(partial(by_numpy, 16384), trials=7)[0] / SAMPLES,
        lambda: transforms()[0],
    )
    print(f"n = 16,384, ns a sample: raretail {own:.1f}, NumPy {numpy:.1f}, bare FFTW {fftw:.1f}")
    print(f"  {numpy / own:.1f} times NumPy's speed; {own / fftw:.1f} times FFTW's time")
    for slots in (1 << 10, 1 << 14, 1 << 17, 1 << 20):
        works = [
            partial(work, slots)
            for work in (ours, partial(ours, precision="single"), by_stochastic_rs, by_stochastic)
        ]
        double, single, rust, python = (
            1e9 * each / SAMPLES for each in best_times(*works, trials=3)
        )
        fbm = (
            1e9 * best_times(FBM(slots, HURST).fgn, trials=2)[0] / slots
            if slots < 1 << 17
            else np.nan
        )
        fastest = np.nanmin([rust, python, fbm])
        print(
            f"n = {slots}: double {double:.1f}, single {single:.1f}; stochastic-rs {rust:.1f}, "
            f"stochastic {python:.1f}, fbm {fbm:.0f}; ratios {fastest / double:.1f} "
            f"and {fastest / single:.1f}"
        )
    if has_gpu():
        (seconds,) = best_times(partial(ours, 16384, backend="cuda"))
        print(f"cuda, copied to the host: {1e9 * seconds / SAMPLES:.2f} ns a sample")

    slots, paths = 2048, 16384
    hosking = ["run", "examples/deep.toml", "--method", "plain", "--levels", "400", *ONE_CORE]
    hosking += [
        "--set",
        "method.paths=hosking",
        "--set",
        f"measure.horizon={slots}",
        "--replications",
        str(paths),
    ]
    square = np.random.default_rng(1).random((slots, slots))
    own, product = best_times(lambda: command(*hosking), lambda: square @ square, trials=3)
    own, product = paths * slots**2 / own / 1e9, 2 * slots**3 / product / 1e9
    print(f"Hosking {own:.1f} GFLOP/s, dense product {product:.1f}: {own / product:.2f} of it")


if __name__ == "__main__":
    main()
