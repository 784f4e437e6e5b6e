"""The planner's questions from Python."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import raretail

LAN = Path(__file__).resolve().parents[2] / "examples" / "lan.csv"
VALUES = np.loadtxt(LAN, delimiter=",", skiprows=1)[:, 1]


def markov(rate: float) -> dict[str, Any]:
    """M/M/1, where P(Q > n) is the load to the power n + 1."""
    return {
        "link": {"service": {"law": "exponential", "mean": 1}},
        "source": {"model": "poisson", "rate": rate},
        "measure": {"levels": 30},
    }


def overflow(values: raretail.Reals, capacity: float, buffer: float) -> float:
    walk = np.cumsum(values - capacity)
    return float(np.mean(walk - np.minimum.accumulate(np.minimum(walk, 0)) > buffer + 1e-6))


def test_a_size_has_its_interval_replay_and_heavy_tail() -> None:
    sizing = raretail.size(LAN, 1e-9, "capacity", buffer="20ms", rel_error=0.2)
    assert sizing.prediction_interval
    assert sizing.replay
    assert sizing.heavy_tail
    assert sizing.prediction_interval[0] < sizing.value < sizing.prediction_interval[1]
    assert overflow(VALUES, sizing.replay, 2 * sizing.replay) == 0
    assert overflow(VALUES, 0.999 * sizing.replay, 2 * sizing.replay) > 0
    assert "assumption" in sizing.notes[0]
    heavy = raretail.size(LAN, 1e-9, "capacity", buffer="20ms", rel_error=0.2, tail="heavy")
    assert heavy.value > sizing.ci_high
    assert sizing.rows[0]["prediction_high"] == sizing.prediction_interval[1]


def test_no_levels_give_the_whole_curve_of_the_scaled_trace() -> None:
    result = raretail.run(VALUES, capacity=7500, scale=1.5, rel_error=0.2)
    assert result.replay[0] == overflow(1.5 * VALUES, 7500, result.levels[0]) > 0
    assert result.estimate[-1] < 1e-7
    low, high = result.prediction_interval.T
    assert (low <= result.estimate).all()
    assert (result.estimate <= high).all()


def test_a_time_is_in_years_and_may_be_endless() -> None:
    target = 0.8**31
    for growth in (0.1, "10%/year"):
        lasts = raretail.size(markov(0.5), target, "time", growth=growth)
        assert lasts.value == pytest.approx(math.log(1.6, 1.1), rel=1e-4)
        assert lasts.headroom == pytest.approx(1.6, rel=1e-5)
    assert raretail.size(markov(0.5), target, "time", growth=0).value == math.inf
    assert raretail.size(markov(0.5), target, "time", growth=0.1, scale=2).value == 0
    never = raretail.size(LAN, 1e-3, "time", growth=0, capacity="1Gbps", buffer="1ms")
    assert never.prediction_interval == (math.inf, math.inf)


def test_the_capacity_curve_takes_a_list_of_buffers() -> None:
    curve = raretail.capacity_curve(markov(1), 1e-6, buffer=np.array([5, 10]))
    assert curve.capacity == pytest.approx(1e6 ** (1 / (curve.buffer + 1)), rel=1e-5)
    curve = raretail.capacity_curve(LAN, 1e-4, buffer=["5ms", "50ms"], rel_error=0.2)
    assert curve.drain_seconds == pytest.approx([0.005, 0.05])
    assert (curve.capacity >= curve.replay).all()
    assert curve.prediction_interval.shape == (2, 2)


def test_a_backtest_judges_on_the_rest() -> None:
    tested = raretail.backtest(VALUES, 0.5, [0.01], buffer=[500, 5000])
    for needed, buffer in zip(tested.needed, tested.buffer, strict=True):
        assert overflow(VALUES[6000:], needed, buffer) <= 0.01
        assert overflow(VALUES[6000:], 0.999 * needed, buffer) > 0.01
    factors = np.exp(np.abs(np.log(tested.predicted / tested.needed)))
    assert tested.scores["predicted"].worst_factor == pytest.approx(factors.max())
    assert tested.verdict in tested._repr_html_()


def test_the_mean_over_time_and_scaled_generation() -> None:
    stretches = raretail.analyze(VALUES).over_time
    assert [each.mean for each in stretches] == pytest.approx(VALUES.reshape(12, -1).mean(axis=1))
    assert stretches[3].hurst == raretail.whittle(VALUES[3000:4000])
    scenario = LAN.with_suffix(".toml")
    assert raretail.generate(scenario, 32, scale=2) == pytest.approx(
        2 * raretail.generate(scenario, 32)
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: raretail.size(markov(0.5), find="time"), "growth"),
        (lambda: raretail.size(markov(0.5), growth=0.3), "time"),
        (lambda: raretail.size(markov(0.5), find="time", growth="30"), "30%/year"),
        (lambda: raretail.size(markov(0.5), find="curve"), "capacity_curve"),
        (lambda: raretail.size(LAN, find="time", growth=0.3, buffer=1), "capacity"),
        (lambda: raretail.run(markov(0.5), tail="heavy"), "only to a trace"),
        (lambda: raretail.backtest(LAN, target=1e-9), "cannot resolve"),
        (lambda: raretail.backtest(LAN, split="half"), "split"),
        (lambda: raretail.run(VALUES, capacity=4000, levels="5ms"), "length of a slot"),
    ],
)
def test_a_bad_question_is_a_value_error(call: Callable[[], object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        call()
