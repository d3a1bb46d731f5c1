"""The paper's Figure 1: cost and nervousness of F2 against λ, at one cycle."""

import math
import textwrap

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnnotationBbox, HPacker, TextArea
from matplotlib.ticker import FuncFormatter, NullLocator

from steadyplan.report.content import items_in
from steadyplan.report.drawing import SMALL, Sheet, house_style, number_ticks, shortened
from steadyplan.report.palette import INK, MUTED, look_of
from steadyplan.report.paper.words import CAUTION, printed
from steadyplan.simulation.paper.readings import AS_DEFINED, AS_PUBLISHED, Reading
from steadyplan.wording import amount, change, percent

_F2 = look_of("f2").colour
_ITEM_DASHES = ((4, 1.5), (1, 1.5), (5, 1.5, 1, 1.5))
_OVER_BUDGET = "#f1f2f4"
_LABEL_WIDTH = 0.27  # as a share of the axis
# Past this ratio of the last λ to the first step's, a linear axis would hide the early steps.
_WIDEST_LINEAR_RANGE = 40
_AS_PUBLISHED = f"As published: “NF” is the mean change in all periods. {CAUTION}"


@house_style()
def figure1(data: pd.DataFrame, reading: Reading = AS_DEFINED) -> Figure:
    sheet = Sheet(5.0 if reading is AS_PUBLISHED else 4.6)
    if reading is AS_PUBLISHED:  # the image may be shared without its caption
        sheet.write(0.12, 4.65, textwrap.fill(_AS_PUBLISHED, 128), size=7.5, color=MUTED)
    cost, nervousness = sheet.panel(0.85, 0.72, 6.15, 1.5), sheet.panel(0.85, 2.57, 6.15, 1.55)
    title = f"Cost and nervousness of F2 as production is levelled, at cycle {_cycle(data)}"
    sheet.write(0.12, 0.1, title, size=10, weight="bold")

    data = data.assign(extra=100 * (data["cost_ratio"].fillna(1.0) - 1))
    end = 1.04 * data["lambda"].iloc[-1] or 1.0
    steps = pd.concat([data, data.tail(1).assign(**{"lambda": end})], ignore_index=True)
    for axes, column in ((cost, "extra"), (nervousness, reading.under_nf)):
        sns.lineplot(
            x=steps["lambda"].to_numpy(),
            y=steps[column].to_numpy(dtype=float),
            estimator=None,
            drawstyle="steps-post",
            color=_F2,
            linewidth=2,
            clip_on=False,
            zorder=3,
            ax=axes,
        )
        axes.grid(axis="y")
        scale = _lambda_axis(axes, data, end)
    _shade_over_budget(cost, nervousness, data, end)
    _finish_cost(cost, data)
    _finish_nervousness(nervousness, steps, reading)
    nervousness.set_xlabel(f"λ, the price of uneven production (cost per unit of change{scale})")
    _mark_choices(cost, nervousness, data, reading)
    return sheet.figure


def figure1_in_words(data: pd.DataFrame, reading: Reading = AS_DEFINED) -> str:
    """What the figure shows, for its caption and for those who can't see it."""
    knee, last = _choices(data)
    at_knee, at_last = (
        f"{amount(row['lambda'])} ({_outcome(data, row, reading)})" for row in (knee, last)
    )
    marks = f"λ_d, the compromise, is {at_knee}; λ_max, the policy's choice, is {at_last}"
    if knee["lambda"] == last["lambda"]:
        marks = f"λ_d and λ_max are both {at_last}"
    words = f"At cycle {_cycle(data)}, against λ = 0: {marks}."
    nervousness = data.loc[data["lambda"] <= last["lambda"], reading.under_nf]
    if nervousness.min() >= nervousness.iloc[0] > 0:
        words += f" In this cycle, no λ up to λ_max lowered {printed('NF', reading)}."
    return words


def _outcome(data: pd.DataFrame, row: "pd.Series[float]", reading: Reading) -> str:
    at_zero, here = data[reading.under_nf].iloc[0], row[reading.under_nf]
    cost = f"cost {change(row['cost_ratio'] if row['cost'] else 1.0)}"
    return f"{cost}, {printed('NF', reading)} {change(here / at_zero)}" if at_zero > 0 else cost


def _cycle(data: pd.DataFrame) -> int:
    return int(data["cycle"].iloc[0])


def _choices(data: pd.DataFrame) -> list["pd.Series[float]"]:
    return [data[data[flag].astype(bool)].iloc[0] for flag in ("is_lambda_d", "is_lambda_max")]


def _lambda_axis(axes: Axes, data: pd.DataFrame, end: float) -> str:
    """Scale the axis, and return what its title should add."""
    moves = data.loc[data["cost"] != data["cost"].iloc[0], "lambda"]
    first_step = moves.iloc[0] if len(moves) else end
    if end <= _WIDEST_LINEAR_RANGE * first_step:
        number_ticks(axes.xaxis, 8)
        axes.set_xlim(0, end)
        return ""
    linear_to = 10.0 ** math.floor(math.log10(first_step))
    axes.set_xscale("symlog", linthresh=linear_to, linscale=0.4)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value, 1)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(0, end)
    return f"; logarithmic from {amount(linear_to, 1)}"


def _finish_cost(axes: Axes, data: pd.DataFrame) -> None:
    first = data.iloc[0]
    budget = first["cost_limit"] * first["cost_ratio"] / first["cost"] - 1 if first["cost"] else 0.0
    axes.axhline(100 * budget, color=MUTED, linewidth=0.8, dashes=(4, 2))
    never_spent = ", which no λ shown exceeds" if data["within_budget"].all() else ""
    axes.annotate(
        f"budget: +{percent(budget, 1)}{never_spent}",
        (0, 100 * budget),
        xytext=(5, 3),
        textcoords="offset points",
        color=MUTED,
        size=SMALL,
        bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5},
    )
    axes.set_ylim(min(0, data["extra"].min()), 1.2 * max(100 * budget, data["extra"].max()) or 1.0)
    axes.set_ylabel("Cost above F1\n(% of F1's cost)")
    axes.tick_params(labelbottom=False)
    number_ticks(axes.yaxis)


def _finish_nervousness(axes: Axes, steps: pd.DataFrame, reading: Reading) -> None:
    measure = reading.under_nf
    axes.set_ylabel(f"Nervousness, {printed('NF', reading)}\n(units, all items)")
    number_ticks(axes.yaxis)
    if steps[measure].isna().all():
        message = "No earlier plan covers this cycle's first period."
        backing = {"facecolor": "white", "linewidth": 0}
        axes.text(0.5, 0.5, message, ha="center", bbox=backing, transform=axes.transAxes)
        axes.set_yticks([])
        return
    axes.set_ylim(0, 1.12 * steps[measure].max() or 1.0)
    items = items_in(steps, measure)
    if 1 < len(items) <= len(_ITEM_DASHES):
        for item, dashes in zip(items, _ITEM_DASHES, strict=False):
            own = steps[f"{measure}_{item}"]
            axes.step(steps["lambda"], own, where="post", c=_F2, lw=0.9, zorder=2, dashes=dashes)
        axes.legend(
            list(axes.lines),
            ["all items", *(shortened(item, 14) for item in items)],
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(items) + 1,
            borderaxespad=0.1,
            columnspacing=1.2,
        )


def _shade_over_budget(cost: Axes, nervousness: Axes, data: pd.DataFrame, end: float) -> None:
    over = data.loc[~data["within_budget"].astype(bool), "lambda"]
    if over.empty:
        return
    for axes in (cost, nervousness):
        axes.axvspan(over.iloc[0], end, color=_OVER_BUDGET, linewidth=0, zorder=0)
    if (start := _share_of_axis(cost, over.iloc[0])) < 0.87:
        style = {"ha": "center", "size": SMALL, "color": MUTED, "transform": cost.transAxes}
        cost.text((start + 1) / 2, 0.05, "over budget", style)


def _mark_choices(cost: Axes, nervousness: Axes, data: pd.DataFrame, reading: Reading) -> None:
    knee, last = _choices(data)
    marks = [(knee, ["d"]), (last, ["max"])]
    if knee["lambda"] == last["lambda"]:
        marks = [(last, ["d", "max"])]
    places = np.array([_share_of_axis(cost, row["lambda"]) for row, _ in marks])
    # Each label is centred on its line, unless that would put it on the other or off the sheet.
    apart = _LABEL_WIDTH * (np.arange(len(marks)) - (len(marks) - 1) / 2)
    centres = places if np.ptp(places) >= np.ptp(apart) else max(places.mean(), apart[-1]) + apart
    centres = np.minimum(centres, 0.9 + apart - apart[-1])
    above = {"transform": cost.transAxes, "ha": "center", "size": SMALL, "color": MUTED}
    for (row, subscripts), place, centre in zip(marks, places, centres, strict=True):
        for axes, column in ((cost, "extra"), (nervousness, reading.under_nf)):
            axes.axvline(row["lambda"], color=INK, linewidth=0.6)
            axes.plot(row["lambda"], row[column], "o", c=INK, mfc="white", clip_on=False, zorder=4)
        cost.plot(
            [place, centre], [1, 1.04], c=INK, lw=0.6, transform=cost.transAxes, clip_on=False
        )
        cost.text(centre, 1.065, _outcome(data, row, reading), above)
        _write_lambdas(cost, (centre, 1.2), subscripts, amount(row["lambda"]))


def _write_lambdas(axes: Axes, at: tuple[float, float], subscripts: list[str], value: str) -> None:
    """Write "λ_d = λ_max = 14" in pieces, as mathtext is slow to load and embeds more fonts."""
    pieces: list[Artist] = []
    for subscript in subscripts:
        lowered = TextArea(subscript, textprops={"size": 7, "va": "center"})
        pieces += [TextArea("λ"), lowered, TextArea("\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")]
    line = HPacker(children=[*pieces, TextArea(value)], align="baseline", pad=0, sep=0)
    axes.add_artist(AnnotationBbox(line, at, xycoords="axes fraction", frameon=False, pad=0))


def _share_of_axis(axes: Axes, price: float) -> float:
    return float((axes.transData + axes.transAxes.inverted()).transform((price, 0))[0])
