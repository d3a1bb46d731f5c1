"""The advice as text and as files."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from steadyplan.config.paths import ADVICE_JSON, ADVICE_PAGE
from steadyplan.files.seals import json_bytes
from steadyplan.report.advice.page import advice_page, held_out_levels, held_out_rows, span
from steadyplan.report.advice.routine import Routine
from steadyplan.report.advice.verdict import Verdict
from steadyplan.report.lot_counts import levels_text
from steadyplan.simulation.advice import Stretch
from steadyplan.simulation.lot_counts import COUNTS

_FORMAT = 1
_DECIMALS = 9  # as in summary.csv


def advice_text(verdict: Verdict, routine: Routine) -> str:
    advice, paragraphs = verdict.advice, [verdict.headline]
    if advice.later.periods:
        table = pd.DataFrame(held_out_rows(advice)).set_index("Policy").rename_axis(None)
        paragraphs.append(f"The later half: {span(advice.later)}\n{table.to_string()}")
        paragraphs.append(levels_text(held_out_levels(advice)))
    weekly = ["Each week:", *(f"  {command}" for command in routine.commands), *routine.notes]
    return "\n\n".join(filter(None, [*paragraphs, "\n".join(verdict.cautions), "\n".join(weekly)]))


def advice_files(verdict: Verdict, routine: Routine, folder: Path) -> dict[Path, bytes]:
    advice = verdict.advice
    document = {
        "format": _FORMAT,
        "policy": verdict.policy,
        "label": advice.pick,
        "command": routine.plan,
        "verdict": verdict.kind,
        "message": verdict.headline,
        "cautions": verdict.cautions,
        "notes": list(routine.notes),
        "fill_rate_needed": round(advice.needed_fill_rate(advice.earlier), _DECIMALS),
        "picked_on": _extent(advice.earlier),
        "held_out": _extent(advice.later),
        "pick": _figures(advice.later, advice.pick),
        "f1": _figures(advice.later, advice.baseline),
        "candidates": [
            {"policy": choice, "outcome": advice.outcome(label), **_figures(advice.earlier, label)}
            for label, choice in advice.choices.items()
        ],
    }
    page = advice_page(verdict, routine)
    return {folder / ADVICE_JSON: json_bytes(document), folder / ADVICE_PAGE: page}


def _figures(stretch: Stretch, label: str) -> dict[str, object]:
    totals = stretch.totals.reindex([label]).to_dict("index")[label]
    return {**_as_json(totals), "levels": list(map(_as_json, stretch.levels(label)))}


def _as_json(figures: Mapping[Any, float]) -> dict[str, float | None]:
    def stored(name: str, value: float) -> float:
        return int(value) if name in (*COUNTS, "level") else round(value, _DECIMALS)

    return {name: None if math.isnan(n) else stored(name, n) for name, n in figures.items()}


def _extent(stretch: Stretch) -> dict[str, object]:
    first, last = stretch.periods[:1] + stretch.periods[-1:] or (None, None)
    return {"cycles": len(stretch.periods), "first": first, "last": last}
