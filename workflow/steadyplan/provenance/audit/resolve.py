"""`audit --resolve`: make the input tables again, and solve every plan by the plain PuLP models.

It writes nothing. Each plan is solved from the stored plans before it, so that one tie between
equally good plans does not make all later ones differ.
"""

import contextlib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from steadyplan.plant.tables import Tables
from steadyplan.plant.write import table_files
from steadyplan.provenance.audit.replay import Replay, solve_again
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.finished_run import FinishedRun
from steadyplan.provenance.sources import source_settings
from steadyplan.simulation.source_tables import source_tables
from steadyplan.wording import counted


def confirm_plans(name: str, replays: list[Replay], verdict: Verdict) -> None:
    # Spawned, since a forked child would share any solver threads of this process.
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        outcomes = list(pool.map(solve_again, replays))
    verdict.faults += [how for outcome, how in outcomes if outcome == "differs"]
    counts = Counter(outcome for outcome, _ in outcomes)
    if counts["same"] or counts["tie"]:
        ties = f", and {counts['tie']} as another plan that is as good" if counts["tie"] else ""
        verdict.confirmed.append(
            f"{name}: solved again, {counted(counts['same'], 'plan')} came out the same{ties}"
        )
    if counts["unconfirmed"]:
        verdict.notices.append(
            f"{name}: {counted(counts['unconfirmed'], 'plan')} can't be reproduced, because a time "
            "limit stopped the search, in the run or in this audit. The constraints and costs were "
            "checked instead."
        )


def confirm_tables(run: FinishedRun, name: str, verdict: Verdict) -> None:
    source = run.config.scenarios[name].tables
    with contextlib.chdir(run.project):
        if source and not Path(source).exists():
            return  # the audit has noted this, and the cleaned tables are enough to check the plans
        tables, _ = source_tables(source_settings(run.config, name))
    source = f"'{source}'" if source else f"seed {run.config.seed}"
    folder = run.folder.scenario(name).input
    if folder / "firm.csv" not in run.digests:
        tables = _as_the_first_release_read(tables)
    if folder / "routes.csv" not in run.digests:
        tables = _as_the_second_release_read(tables)
    faults = [
        f"{folder / file}: is not what {source} gives"
        for file, content in table_files(tables).items()
        if folder / file in run.digests and (folder / file).read_bytes() != content
    ]
    verdict.faults += faults
    if not faults:
        verdict.confirmed.append(f"{name}: the input tables are what {source} gives")


def _as_the_second_release_read(tables: Tables) -> Tables:
    """The releases whose manifests list no routes.csv ignored these columns."""
    frames, none = tables.frames, float("nan")
    orders = frames["orders"][frames["orders"]["quantity"] > 0]
    known = {
        "items": frames["items"].assign(family="", unit="", supplier="", whole_units=none),
        "orders": _added_up(orders.assign(priority=none, shipped=none, forecast_period=none)),
        "receipts": _added_up(frames["receipts"].assign(order="", supplier="", expires=none)),
        "stock": _added_up(frames["stock"].assign(expires=none)),
        "capacity": frames["capacity"].assign(carry_over=none),
        "usage": frames["usage"].assign(route="", space=none),
        "firm": frames["firm"].assign(route=""),
    }
    return replace(tables, frames={**frames, **known}, forecast_calendar=None)


def _added_up(rows: pd.DataFrame) -> pd.DataFrame:
    others = [name for name in rows if name != "quantity"]
    return rows.groupby(others, as_index=False, sort=False, dropna=False)[["quantity"]].sum()


def _as_the_first_release_read(tables: Tables) -> Tables:
    """The first release ignored these columns, and the tables that its manifests don't list."""
    unknown = dict.fromkeys(("max_stock", "shelf_life", "yield"), float("nan"))
    frames = tables.frames
    known = {"items": frames["items"].assign(**unknown), "orders": frames["orders"][:0]}
    return replace(tables, frames={**frames, **known})
