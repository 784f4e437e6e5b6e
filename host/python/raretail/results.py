"""What the functions return. docs/results.md describes each field."""

import html
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._inputs import File
from ._plot import draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Reals = NDArray[np.float64]
Rows = list[dict[str, Any]]


class Interval(NamedTuple):
    """An estimate with its 95% interval."""

    estimate: float
    ci_low: float
    ci_high: float


def interval_of(data: dict[str, float] | None) -> Interval | None:
    return None if data is None else Interval(**data)


class Report:
    """`data` is the command line's JSON, and `rows` suits pandas.DataFrame."""

    def __init__(self, report: _core.Report) -> None:
        self.data: dict[str, Any] = json.loads(report.json)
        self.warnings: list[str] = self.data.get("warnings", [])
        self.rows: Rows = []
        self._table = report.table
        self._figure = report.figure

    def __repr__(self) -> str:
        return self._table + "".join(f"warning: {warning}\n" for warning in self.warnings)

    def _repr_html_(self) -> str:
        def cell(value: Any) -> str:
            return html.escape(f"{value:.4g}" if isinstance(value, float) else str(value))

        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        head = "".join(f"<th>{cell(key)}</th>" for key in keys)
        body = "".join(
            "<tr>" + "".join(f"<td>{cell(row.get(key, ''))}</td>" for key in keys) + "</tr>"
            for row in self.rows
        )
        notes = "".join(f"<p><b>Warning:</b> {cell(warning)}</p>" for warning in self.warnings)
        return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{notes}"

    def to_json(self) -> str:
        return json.dumps(self.data, indent=2)

    def plot(self, axes: "Axes | None" = None) -> "Figure":
        """Draw it with matplotlib, in a new figure or on the given axes."""
        return draw(json.loads(self._figure), axes)


COLUMNS = ("level", "estimate", "std_error", "ci_low", "ci_high", "reliable", "replay")
GAINS = ("acceleration", "variance_ratio", "error_factor")


class Result(Report):
    """One run. Each array has a value for each level, or NaN where that has none."""

    def __init__(self, report: _core.Report, index: int | None = None) -> None:
        super().__init__(report)
        if index is not None:
            self.data = self.data["runs"][index]
            self.warnings = self.data["warnings"]
        data = self.data
        self.method: str = data["method"]
        self.backend: str = data["backend"]
        self.seed: int = data["seed"]
        self.replications: int = data["replications"]
        self.seconds: float = data["seconds"]
        self.load: float = data["load"]
        self.approximation: bool = data["approximation"]
        self.scenario: dict[str, Any] = data["scenario"]
        self.settings: dict[str, Any] = data.get("set", {})
        self.levels = self.column("level")
        self.estimate = self.column("estimate")
        self.std_error = self.column("std_error")
        self.ci_low = self.column("ci_low")
        self.ci_high = self.column("ci_high")
        self.reliable: NDArray[np.bool_] = self.column("reliable") == 1
        self.replay = self.column("replay")
        self.rows = [
            {key: level[key] for key in COLUMNS + GAINS if key in level}
            for level in data["results"]
        ]

    def column(self, name: str) -> Reals:
        """Any figure of the levels, such as "lower_bound" or "acceleration"."""
        return np.array([level.get(name) for level in self.data["results"]], dtype=np.float64)


class Runs(Report):
    """The runs of a sweep or a comparison. Each prints and plots as the whole."""

    def __init__(self, report: _core.Report) -> None:
        super().__init__(report)
        self.runs = [Result(report, index) for index in range(len(self.data["runs"]))]
        self.warnings = list(dict.fromkeys(text for run in self.runs for text in run.warnings))
        self.rows = [
            {**run.settings, "method": run.method, **row} for run in self.runs for row in run.rows
        ]

    def __len__(self) -> int:
        return len(self.runs)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.runs)

    def __getitem__(self, index: int) -> Result:
        return self.runs[index]


class Sizing(Report):
    """The smallest buffer or capacity, in the scenario's units."""

    def __init__(self, report: _core.Report) -> None:
        super().__init__(report)
        self.find: str = self.data["find"]
        self.value: float = self.data["value"]
        self.ci_low: float = self.data["ci_low"]
        self.ci_high: float = self.data["ci_high"]
        self.reliable: bool = self.data["reliable"]
        self.rows = [
            {
                key: self.data[key]
                for key in ("find", "target", "value", "ci_low", "ci_high", "reliable")
            }
        ]


class Analysis(Report):
    """A trace's rates and Hurst estimates. One that the data cannot support is None."""

    def __init__(self, report: _core.Report) -> None:
        super().__init__(report)
        self.samples: int = self.data["samples"]
        self.mean: float = self.data["mean"]
        self.variance: float = self.data["variance"]
        self.hurst = {name: interval_of(found) for name, found in self.data["hurst"].items()}
        self.recommended = interval_of(self.data["recommended"])
        self.tail_index = interval_of(self.data["tail_index"])
        self.rows = [
            {"estimator": name, **(found or {})} for name, found in self.data["hurst"].items()
        ]


class Fit(Report):
    """A fitted model. Its `scenario` can be passed to run()."""

    def __init__(self, report: _core.Report, scenario: _core.Scenario) -> None:
        super().__init__(report)
        self.model: str = self.data["model"]
        self.hurst = Interval(**self.data["hurst"])
        self.scenario: dict[str, Any] = self.data["scenario"]
        self.rows = [
            {key: each[key] for key in ("model", "factor", "note")}
            for each in self.data["candidates"]
        ]
        self._toml = scenario.to_toml()

    def save(self, file: File) -> None:
        """Write the scenario as TOML."""
        Path(file).write_text(self._toml, encoding="utf-8")


class Shaped(Report):
    """Shaped traffic in `values`, with figures from before and after."""

    def __init__(self, report: _core.Report, values: Reals) -> None:
        super().__init__(report)
        self.values = values
        self.before: dict[str, float | None] = self.data["before"]
        self.after: dict[str, float | None] = self.data["after"]
        self.rows = [
            {"figure": key, "before": self.before[key], "after": self.after[key]}
            for key in self.before
        ]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Reals:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)
