"""Draws the engine's figures with matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "dashed": {"linestyle": "--"},
    "dotted": {"linestyle": ":"},
    "marked": {"marker": "o", "markersize": 4},
    "points": {"marker": "s", "markersize": 3, "linestyle": "none"},
    "hollow": {"marker": "o", "markerfacecolor": "none", "linestyle": "none"},
}


def draw_panel(panel: dict[str, Any], axes: "Axes") -> None:
    for series in panel["series"]:
        common = {"color": series["colour"], "label": series["label"] or None}
        if series["style"] == "band":
            axes.fill_between(
                series["x"], series["y"], series["y_high"], alpha=0.25, linewidth=0, **common
            )
        else:
            axes.plot(series["x"], series["y"], **STYLES[series["style"]], **common)
    axes.set(
        title=panel["title"],
        xlabel=panel["x_label"],
        ylabel=panel["y_label"],
        xscale="log" if panel["log_x"] else "linear",
        yscale="log" if panel["log_y"] else "linear",
    )
    axes.grid(color="#dddddd")
    if any(series["label"] for series in panel["series"]):
        axes.legend(frameon=False)


def draw(panels: Sequence[dict[str, Any]], axes: "Axes | None") -> "Figure":
    """With `axes`, only the first panel is drawn."""
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise ImportError("plot() needs matplotlib: pip install matplotlib") from None
    if not panels:
        raise ValueError("there is nothing to draw. See the warnings for why.")
    if axes is not None:
        draw_panel(panels[0], axes)
        root: Any = axes.figure
        figure: Figure = root.figure
        return figure
    across = min(len(panels), 3)
    down = -(-len(panels) // across)
    side = 4.2 if len(panels) > 2 else 5.6
    figure = plt.figure(figsize=(side * across, 0.72 * side * down), layout="constrained")
    for number, panel in enumerate(panels, 1):
        draw_panel(panel, figure.add_subplot(down, across, number))
    return figure
