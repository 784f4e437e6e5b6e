"""Rare-event Monte Carlo for queues under self-similar, heavy-tailed traffic.

A scenario is a dict, or the path of a .toml file or a .json result. A trace is an array with one
value a slot, or the path of any other file. Keywords are the command line's options. Bad input
raises ValueError.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike

from . import _core, _inputs
from ._inputs import Amount, Comparing, Drawing, File, Fitting, Input, Keywords, Reading
from .results import Analysis, Fit, Interval, Reals, Result, Runs, Shaped, Sizing

__all__ = [
    "Analysis",
    "Fit",
    "Interval",
    "Reals",
    "Result",
    "Runs",
    "Shaped",
    "Sizing",
    "analyze",
    "compare",
    "fit",
    "generate",
    "merge",
    "run",
    "shape",
    "size",
    "sweep",
    "whittle",
]
__version__ = _core.version()


def run(source: Input, /, **keywords: Unpack[Keywords]) -> Result:
    """Estimate a scenario's measure, or fit a model to a trace and estimate that.

    A scenario's own sweeps are left to sweep().
    """
    _inputs.check_keywords(keywords, Keywords)
    options = _inputs.options_of(keywords)
    if not _inputs.is_trace(source):
        scenario = _inputs.scenario_of(source, keywords).with_all([("sweep", "none")])
        return Result(_core.run(scenario, [], options))
    if "capacity" not in keywords or "levels" not in keywords:
        raise ValueError(
            'a trace needs a capacity and levels, as in capacity="3Mbps", levels=[1e5].'
        )
    trace, question = _inputs.trace_of(source, keywords), _inputs.question_of(keywords)
    return Result(_core.run_trace(trace, question, keywords.get("model", "auto"), options))


def sweep(
    scenario: Input,
    /,
    axes: Mapping[str, Iterable[Any]] | None = None,
    **keywords: Unpack[Comparing],
) -> Runs:
    """Run every combination of the scenario's own sweeps and of `axes`, by dotted key."""
    _inputs.check_keywords(keywords, Comparing)
    listed = [(key, ",".join(map(_inputs.typed, values))) for key, values in (axes or {}).items()]
    read = _inputs.scenario_of(scenario, keywords)
    if not listed and "sweep" not in read.to_toml():
        raise ValueError('there is nothing to sweep. Give axes, as in {"link.capacity": [5, 6]}.')
    return Runs(_core.run(read, listed, _inputs.options_of(keywords)))


def compare(
    scenario: Input, /, methods: Sequence[str] | str = (), **keywords: Unpack[Comparing]
) -> Runs:
    """Run methods side by side: by default, all that apply and approximate nothing."""
    _inputs.check_keywords(keywords, Comparing)
    names = methods.split(",") if isinstance(methods, str) else list(methods)
    return Runs(
        _core.compare(_inputs.scenario_of(scenario, keywords), names, _inputs.options_of(keywords))
    )


def merge(results: Iterable[Result | File], /) -> Result:
    """Pool runs of one scenario that were made with different seeds."""
    try:
        texts = [
            each.to_json() if isinstance(each, Result) else Path(each).read_text("utf-8")
            for each in results
        ]
    except OSError as error:
        raise ValueError(f"{error.filename}: {error.strerror}. Check the path.") from None
    return Result(_core.merge(texts))


def size(
    source: Input, /, target: float = 1e-9, find: str = "buffer", **keywords: Unpack[Keywords]
) -> Sizing:
    """Find the smallest buffer or capacity that meets the target, for a scenario or a trace."""
    _inputs.check_keywords(keywords, Keywords)
    trace = _inputs.trace_of(source, keywords) if _inputs.is_trace(source) else None
    needed = {"capacity"} if find == "buffer" else {"buffer", "levels"}
    if trace and not needed & keywords.keys():
        raise ValueError(f"to find the {find} for a trace, give its {min(needed)}.")
    scenario = _inputs.question_of(keywords) if trace else _inputs.scenario_of(source, keywords)
    model, options = keywords.get("model", "auto"), _inputs.options_of(keywords)
    return Sizing(_core.size(scenario, trace, model, target, find, options))


def analyze(trace: Input, /, **keywords: Unpack[Reading]) -> Analysis:
    """Give a trace's rates, Hurst estimates and warnings."""
    _inputs.check_keywords(keywords, Reading)
    return Analysis(_core.analyze(_inputs.trace_of(trace, keywords)))


def whittle(values: ArrayLike, /) -> Interval:
    """Estimate H by Whittle's method alone, which is much quicker than analyze()."""
    return Interval(*_core.whittle(_inputs.values_of(values)))


def fit(trace: Input, /, **keywords: Unpack[Fitting]) -> Fit:
    """Find the model whose queue best matches the trace's own."""
    _inputs.check_keywords(keywords, Fitting)
    read, question = _inputs.trace_of(trace, keywords), _inputs.question_of(keywords)
    return Fit(*_core.fit(read, question, keywords.get("model", "auto")))


def generate(
    scenario: Input,
    /,
    slots: int,
    paths: int | None = None,
    *,
    departures: bool = False,
    copies: int = 1,
    set: Mapping[str, Any] | None = None,
    **keywords: Unpack[Drawing],
) -> Reals:
    """Draw each slot's work: one row, or with `paths` that many independent rows."""
    _inputs.check_keywords(keywords, Drawing)
    rows = 1 if paths is None else _inputs.whole("paths", paths)
    values = _core.generate(
        _inputs.scenario_of(scenario, {"set": set or {}}),
        _inputs.whole("slots", slots),
        rows,
        departures,
        _inputs.whole("copies", copies),
        _inputs.options_of(keywords),
    )
    return values if paths is None else values.reshape(rows, -1)


def shape(
    trace: Input,
    /,
    depth: int = 4,
    multiplier: Amount | Mapping[str, Any] = "uniform",
    *,
    capacity: Amount = "",
    seed: int = 1,
    **keywords: Unpack[Reading],
) -> Shaped:
    """Sum each block of 2**depth slots, and spread it again by a cascade."""
    _inputs.check_keywords(keywords, Reading)
    return Shaped(
        *_core.shape(
            _inputs.trace_of(trace, keywords),
            _inputs.whole("depth", depth, 2**31),
            _inputs.typed(multiplier),
            str(capacity),
            _inputs.whole("seed", seed, 2**64),
        )
    )
