"""Plants with alternative lines and changeovers by family, each built around a known plan."""

from pathlib import Path

import numpy as np
import pandas as pd

HOURS = 120.0  # of an average line in a period
SPARE = 0.03  # of a line's load in the known plan, which its capacity has beyond that


def draw_lines(
    seed: int, items: int, lines: int = 20, families: int = 20, periods: int = 26
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """The tables, and the runs of a plan with no shortage.

    Each family can be made on three lines. In the known plan an item keeps to one of them, and has
    a lot every one to four periods. Each period's capacity is only just above that plan's load.
    """
    random = np.random.default_rng(seed)
    family = np.sort(np.arange(items) % families)
    others = [
        random.choice(np.delete(np.arange(lines), f % lines), 2, replace=False)
        for f in range(families)
    ]
    eligible = np.column_stack([np.arange(families) % lines, others])[family]
    size = random.lognormal(5, 0.7, (items, 1))
    season = 1 + 0.25 * np.sin(
        2 * np.pi * (np.arange(periods) / periods + random.random((items, 1)))
    )
    demand = (size * season * random.uniform(0.7, 1.3, (items, periods))).round()

    cycle = random.integers(1, 5, items)
    first = random.integers(0, cycle)
    lots, opening = np.zeros(demand.shape), np.zeros(items)
    for each in range(items):
        starts = np.arange(first[each], periods, cycle[each])
        lots[each, starts] = np.add.reduceat(demand[each], starts)
        opening[each] = demand[each, : first[each]].sum()
    per_unit = 0.8 * HOURS * lines / size.sum() * random.uniform(0.7, 1.3, (items, 3))
    home = random.choice(3, items, p=[0.7, 0.15, 0.15])
    between = random.uniform(1.5, 5, (families, families)).round(1) * min(1, 15 * lines / items)
    np.fill_diagonal(between, between.min() / 3)

    name, line = np.char.mod("I%04d", np.arange(items)), np.char.mod("L%02d", np.arange(lines))
    group, routes = (
        np.char.mod("F%02d", np.arange(families)),
        {"item": name.repeat(3), "route": line[eligible.ravel()]},
    )
    item, period = np.nonzero(lots)
    runs = pd.DataFrame(
        {
            "resource": line[eligible[item, home[item]]],
            "period": period + 1,
            "item": name[item],
            "production": lots[item, period],
        }
    )
    runs = runs.assign(
        route=runs["resource"],
        family=family[item],
        time=per_unit[item, home[item]].round(6) * runs["production"],
    )
    runs = runs.sort_values(["resource", "period", "item"], ignore_index=True)
    before = runs.groupby("resource")[["item", "family"]].shift()
    changes = before["item"].notna() & (before["item"] != runs["item"])
    runs["time"] += (
        changes * between.round(3)[before["family"].fillna(0).astype(int), runs["family"]]
    )
    load = runs.groupby(["resource", "period"])["time"].sum()
    load = load.reindex(
        pd.MultiIndex.from_product([line, range(1, periods + 1)], names=load.index.names),
        fill_value=0.0,
    )
    pairs = pd.MultiIndex.from_product([line, group, group], names=["resource", "from", "to"])
    time = np.tile(between.round(3).ravel(), lines)
    smallest = np.floor(0.6 * np.min(lots, axis=1, where=lots > 0, initial=np.inf))
    tables = {
        "items": pd.DataFrame(
            {
                "item": name,
                "family": group[family],
                "holding_cost": random.uniform(0.2, 1, items).round(2),
                "setup_cost": 0,
                "initial_stock": opening,
                "min_lot": smallest,
            }
        ),
        "forecast": pd.DataFrame(
            {
                "item": name.repeat(periods),
                "period": np.tile(np.arange(1, periods + 1), items),
                "demand": demand.ravel(),
            }
        ),
        "usage": pd.DataFrame(
            routes | {"resource": routes["route"], "unit_time": per_unit.round(6).ravel()}
        ),
        "routes": pd.DataFrame(
            routes
            | {"production_cost": (random.uniform(0, 0.5, (items, 3)) * [0, 1, 1]).round(2).ravel()}
        ),
        "changeovers": pd.DataFrame(
            {"time": time, "cost": (150 * time / between.mean() * 3).round(2)}, pairs
        ).reset_index(),
        "capacity": ((1 + SPARE) * load).apply(np.ceil).reset_index(name="capacity"),
    }
    return tables, runs.assign(position=runs.groupby(["resource", "period"]).cumcount() + 1)


def with_moving_forecasts(
    tables: dict[str, pd.DataFrame], weeks: int, move: float, seed: int
) -> dict[str, pd.DataFrame]:
    """A forecast for each week, from one that is wide and is repeated when it runs out.

    Every week revises each later period by a share whose standard deviation is `move`. Demand then
    comes as it was last revised.
    """
    random, wide = np.random.default_rng(seed), tables["forecast"].set_index("item")
    periods = wide.shape[1]
    level, versions, actuals = np.tile(wide.to_numpy(float), weeks // periods + 2), [], []

    def rows(first: int, count: int) -> pd.DataFrame:
        values = pd.DataFrame(
            level[:, first : first + count].round(), wide.index, first + 1 + np.arange(count)
        )
        return (
            values.rename_axis(columns="period")
            .melt(value_name="demand", ignore_index=False)
            .reset_index()
        )

    for week in range(weeks):
        versions.append(rows(week, periods).assign(cycle=week + 1))
        level[:, week : week + periods] *= 1 + move * random.standard_normal(wide.shape)
        actuals.append(rows(week, 1))
    return tables | {"forecast": pd.concat(versions), "actuals": pd.concat(actuals)}


def read_frames(folder: Path) -> dict[str, pd.DataFrame]:
    return {file.stem: pd.read_csv(file) for file in folder.glob("*.csv")}


def write_frames(tables: dict[str, pd.DataFrame], folder: Path) -> Path:
    folder.mkdir(parents=True)
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return folder
