"""Cost against changed lots or nervousness for every policy, with fill rate beside it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from steadyplan.report.drawing import SMALL, Sheet, house_style, number_ticks, shortened
from steadyplan.report.palette import FAINT, INK, MUTED, Look, looks
from steadyplan.report.scenario.label_places import label_places, nearest_points
from steadyplan.wording import percent

_POINTS = 72  # to the inch
_LABEL_HEIGHT = 9.5
_NEEDS_A_LEADER = 8  # a label this many points from its mark gets a line to it


@house_style()
def tradeoff_figure(
    points: pd.DataFrame,
    names: Mapping[str, str],
    *,
    cost_title: str,
    changes_title: str,
    baseline: str | None = None,
) -> Figure:
    """`points` has a row for each policy: policy, cost, cost_low, cost_high, changes, changes_low,
    changes_high, fill_rate, efficient. Intervals and fill rates may be NaN.

    `names` gives the kind of policy behind each label, and the titles give the axes' units.
    """
    points = points.dropna(subset=["cost", "changes"])
    look_of = looks(names)
    has_fill_rate = points["fill_rate"].notna().any()
    width, height = 4.15 if has_fill_rate else 6.2, float(np.clip(0.3 * len(points), 2.5, 4.2))
    sheet = Sheet(height + 0.9)
    axes = sheet.panel(0.8, 0.38, width, height)
    for point in points.to_dict("records"):
        look, x, y = look_of[point["policy"]], point["changes"], point["cost"]
        bar: dict[str, Any] = {"color": look.colour, "linewidth": 1, "alpha": 0.6}
        axes.plot([point["changes_low"], point["changes_high"]], [y, y], **bar)
        axes.plot([x, x], [point["cost_low"], point["cost_high"]], **bar)
        axes.plot(x, y, **_mark(look, point["efficient"]))
        if point["policy"] == baseline:
            for rule, at in ((axes.axvline, x), (axes.axhline, y)):
                rule(at, color=MUTED, linewidth=0.6, dashes=(3, 3), zorder=1)
    axes.margins(0.08, 0.14)
    axes.set(xlabel=changes_title, ylabel=cost_title, xlim=(0, None))
    axes.yaxis.set_label_coords(-0.55 / width, 0.5)
    number_ticks(axes.xaxis, 6)
    number_ticks(axes.yaxis, 6)
    _label(axes, points, np.array([width, height]) * _POINTS)
    _add_key(axes, points)
    if has_fill_rate:
        _list_fill_rates(sheet.panel(5.1, 0.38, 2.05, height), points, look_of)
    return sheet.figure


def _mark(look: Look, efficient: bool) -> dict[str, Any]:
    return {
        "marker": look.marker,
        "markersize": 6 if look.marker in "sD" else 7.5,  # these two are drawn the largest
        "color": look.colour,
        "markerfacecolor": look.colour if efficient else "white",
        "markeredgewidth": 1.2,
        "linestyle": "none",
        "clip_on": False,
        "zorder": 4,
    }


def _label(axes: Axes, points: pd.DataFrame, room: np.ndarray) -> None:
    lowest, highest = np.transpose([axes.get_xlim(), axes.get_ylim()])
    axes.set_autoscale_on(False)

    def placed(x: str, y: str) -> np.ndarray:
        return np.asarray((points[[x, y]].to_numpy(float) - lowest) / (highest - lowest) * room)

    marks = placed("changes", "cost")
    across = np.hstack([placed("changes_low", "cost"), placed("changes_high", "cost")])
    upright = np.hstack([placed("changes", "cost_low"), placed("changes", "cost_high")])
    texts = [shortened(label, 28) for label in points["policy"]]
    weights = points["efficient"].map({True: "bold", False: "normal"})
    fonts = [FontProperties(size=SMALL, weight=weight) for weight in weights]
    sizes = np.array(
        [
            (text_to_path.get_text_width_height_descent(text, font, False)[0] + 2, _LABEL_HEIGHT)
            for text, font in zip(texts, fonts, strict=True)
        ]
    )
    centres = label_places(marks, sizes, np.vstack([across, upright]), room)
    ends = nearest_points(marks, centres, sizes)
    on_axes: dict[str, Any] = {"transform": axes.transAxes, "zorder": 3}
    for text, font, mark, centre, end in zip(texts, fonts, marks, centres, ends, strict=True):
        x, y = centre / room
        backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3}
        axes.text(x, y, text, font=font, ha="center", va="center", bbox=backing, **on_axes)
        if np.linalg.norm(end - mark) > _NEEDS_A_LEADER:
            axes.plot(*(np.array([mark, end]) / room).T, color=INK, linewidth=0.4, **on_axes)


def _add_key(axes: Axes, points: pd.DataFrame) -> None:
    plain = Look(MUTED, "o")
    key = [Line2D([], [], label="efficient", **_mark(plain, True))]
    if not points["efficient"].all():
        key.append(Line2D([], [], label="beaten", **_mark(plain, False)))
    if points[["cost_low", "changes_low"]].notna().any(axis=None):
        key.append(Line2D([], [], label="95% interval", color=MUTED, linewidth=1))
    axes.legend(
        handles=key,
        loc="lower left",
        bbox_to_anchor=(0, 1.02),
        ncols=len(key),
        borderaxespad=0,
        handlelength=1.2,
        handletextpad=0.4,
    )


def _list_fill_rates(axes: Axes, points: pd.DataFrame, look_of: Mapping[str, Look]) -> None:
    """List them as numbers, because a chart would exaggerate their small differences."""
    axes.set_axis_off()
    axes.set(xlim=(0, 1), ylim=(max(len(points), 10), 0))
    axes.set_title("Fill rate (% on time)", pad=8)
    ranked = points.sort_values("fill_rate", ascending=False, kind="stable")
    for row, point in enumerate(ranked.to_dict("records")):
        middle, words = row + 0.5, {"size": SMALL, "va": "center"}
        axes.axhline(row, color=FAINT, linewidth=0.6)
        axes.plot(0.035, middle, **_mark(look_of[point["policy"]], point["efficient"]))
        axes.text(0.1, middle, shortened(point["policy"], 21), words)
        axes.text(1, middle, percent(point["fill_rate"], 2), words, ha="right")
