"""Pictures of results."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime.kernel import Array
from ..plot._canvas import HULL_COLOUR, MISSING_COLOUR, SET_COLOUR
from ._plan import MISSING
from ._summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 200


def require_drawable(summary: Summary) -> None:
    if abs(summary.min) > 1e300 or abs(summary.max) > 1e300:
        raise ValueError(f"{summary.name} is too large to draw with floating-point numbers")


def draw_summary(ax: "Axes", summary: Summary, trials: int) -> None:
    if summary.distribution is None:
        _draw_spread(ax, summary)
    else:
        _draw_distribution(ax, summary.distribution, trials, is_missing=summary.name == MISSING)
    if trials > 1:
        for end in summary.interval:
            ax.axvline(end, color=HULL_COLOUR, linewidth=1, linestyle=":")
        ax.axvline(summary.mean, color=HULL_COLOUR, linewidth=1, label=repr(summary))
        ax.legend(frameon=False)
    ax.set(xlabel="missing points" if summary.name == MISSING else summary.name)


def _draw_distribution(ax: "Axes", sets: dict[int, int], trials: int, *, is_missing: bool) -> None:
    values = np.array(list(sets), float)
    shares = np.array(list(sets.values())) / max(trials, 1)
    colour = MISSING_COLOUR if is_missing else SET_COLOUR
    if not len(values) or np.ptp(values) <= _MOST_BARS:
        ax.bar(values, shares, color=np.where(values, colour, SET_COLOUR))
        ax.locator_params("x", integer=True)
    else:
        ax.hist(values, 100, weights=shares, color=colour)
    ax.set(ylabel="share of sets")


def _draw_spread(ax: "Axes", summary: Summary) -> None:
    """Floats leave no distribution, so their range and deviation stand in for it."""
    spans = {
        "range": (summary.min, summary.max),
        "mean ± std": (summary.mean - summary.std, summary.mean + summary.std),
    }
    for height, span in enumerate(spans.values()):
        ax.plot(span, (height, height), color=SET_COLOUR, linewidth=3, marker="|", markersize=14)
    ax.set_yticks(range(len(spans)), spans)
    ax.set_ylim(-1, len(spans) + 1)  # with room for the legend


def draw_curves(
    ax: "Axes", places: Array, labels: Sequence[str], middle: Array, ends: Sequence[Array]
) -> None:
    """Draw values with their intervals. Those that have the same label are one curve."""
    along: Any = places if places.dtype.kind in "iuf" else np.array(list(map(str, places)))
    errors = abs(np.array(ends) - middle)
    for label in dict.fromkeys(labels):
        own = np.array(labels) == label
        style = {"marker": "o", "markersize": 4, "capsize": 3, "label": label or None}
        ax.errorbar(along[own], middle[own], errors[:, own], **style)  # type: ignore[arg-type]
    if any(labels):
        ax.legend(frameon=False)
