"""A third invented plant, with two lines, allergen changeovers and a cold store: a bakery."""

from steadyplan.files.csv_output import csv_bytes
from steadyplan.planner.example.demand import Forecaster, History
from steadyplan.planner.example.plant import THIS_WEEK, monday, week_label
from steadyplan.planner.example.tables import SAVED_SETTINGS

_VERSIONS, _HORIZON = 7, 5
_FIRST_WEEK = THIS_WEEK + 1 - _VERSIONS

_NOTE = f"""\
# Example tables with two lines

These tables are synthetic. A bakery makes four frozen cakes, counted in cases, on two lines. A line
must be washed before it makes a cake with fewer allergens, so the order of the runs matters. Nuts
are allowed only on line 2. Times are in hours.

| File | Holds |
| --- | --- |
| items.csv | each cake's costs, and its family: Plain, Milk or Nuts |
| usage.csv | a route for each line that can make a cake, and the pallets that a case takes |
| routes.csv | the higher costs and smallest runs of line 2 |
| changeovers.csv | a matrix of times and costs for each line, from a row's family to a column's |
| current_setup.csv | what each line is set up for at the start |
| capacity.csv | each line's hours in a week, and the pallets that the cold store holds |
| forecast.csv, actuals.csv | {_VERSIONS} weekly forecasts, and what was then ordered |
| stock.csv | the count at the start of {week_label(THIS_WEEK)}, where `plan` starts |

    steadyplan plan bakery --out bakery-plan
    steadyplan backtest bakery --out bakery-backtest --policies f1,steady --time-limit 5

`../bakery-next-week/` holds the forecast, stock and setups of a week later, if the first plan is
carried out and sales are as forecast.
"""

_TABLES = {
    "items": """\
item,family,production_cost,holding_cost,setup_cost,initial_stock,min_lot
Apple cake,Plain,9,0.3,60,500,200
Cheesecake,Milk,14,0.5,60,450,200
Chocolate cake,Milk,12,0.4,60,300,200
Hazelnut torte,Nuts,17,0.6,60,250,150
""",
    "capacity": """\
resource,capacity,overtime,overtime_cost
Line 1,32,6,90
Line 2,32,6,90
Cold store,35,,
""",
    "usage": """\
item,route,resource,unit_time,setup_time,space
Apple cake,Line 1,Line 1,0.025,1,
Cheesecake,Line 1,Line 1,0.03,1,
Cheesecake,Line 2,Line 2,0.04,1,
Chocolate cake,Line 1,Line 1,0.025,1,
Chocolate cake,Line 2,Line 2,0.03,1,
Hazelnut torte,Line 2,Line 2,0.05,1,
Apple cake,,Cold store,,,0.02
Cheesecake,,Cold store,,,0.025
Chocolate cake,,Cold store,,,0.02
Hazelnut torte,,Cold store,,,0.025
""",
    "routes": """\
item,route,production_cost,min_lot
Cheesecake,Line 2,14.3,150
Chocolate cake,Line 2,12.2,150
""",
    "changeovers": """\
resource,measure,from,Plain,Milk,Nuts
Line 1,time,Plain,0.5,0.5,
Line 1,time,Milk,3,1,
Line 1,cost,Plain,40,40,
Line 1,cost,Milk,220,70,
Line 2,time,Plain,0.5,0.5,0.5
Line 2,time,Milk,3,1,1
Line 2,time,Nuts,5,5,1
Line 2,cost,Plain,40,40,40
Line 2,cost,Milk,220,70,70
Line 2,cost,Nuts,380,380,70
""",
}

# By cake: the usual weekly demand, this week's count, and what the first plan makes this week.
_CAKES = {
    "Apple cake": (420, 180, 396),
    "Cheesecake": (350, 120, 245),
    "Chocolate cake": (300, 380, 0),
    "Hazelnut torte": (140, 60, 85),
}
_SET_UP_NOW = {"Line 1": "Apple cake", "Line 2": "Cheesecake"}
_SET_UP_NEXT_WEEK = {"Line 1": "Apple cake", "Line 2": "Hazelnut torte"}


def bakery_files() -> dict[str, bytes]:
    """Each file's content, by its path in the project folder."""
    histories = {name: _history(name, usual) for name, (usual, *_) in _CAKES.items()}
    now = {name: stock for name, (_, stock, _) in _CAKES.items()}
    then = {
        name: stock + made - histories[name].forecasts[_VERSIONS - 1][0]
        for name, (_, stock, made) in _CAKES.items()
    }
    actuals = (
        (name, week_label(_FIRST_WEEK + week), past.actuals[week])
        for week in range(_VERSIONS - 1)
        for name, past in histories.items()
    )
    return {
        "bakery/README.md": _NOTE.encode(),
        "bakery/tables.yaml": SAVED_SETTINGS,
        **{f"bakery/{name}.csv": text.encode() for name, text in _TABLES.items()},
        "bakery/actuals.csv": csv_bytes(("item", "period", "demand"), actuals),
        **_week("bakery", histories, _VERSIONS, now, _SET_UP_NOW),
        **_week("bakery-next-week", histories, _VERSIONS + 1, then, _SET_UP_NEXT_WEEK),
    }


def _history(name: str, usual: int) -> History:
    return Forecaster(name, lambda _: usual, _HORIZON).live_through(_VERSIONS + 1)


def _week(
    folder: str,
    histories: dict[str, History],
    versions: int,
    stock: dict[str, int],
    set_up: dict[str, str],
) -> dict[str, bytes]:
    """The tables that change each week."""
    forecast = (
        (monday(_FIRST_WEEK + version).isoformat(), name, week_label(week), demand)
        for version in range(versions)
        for name, past in histories.items()
        for week, demand in enumerate(past.forecasts[version], start=_FIRST_WEEK + version)
    )
    counts = ((name, week_label(_FIRST_WEEK + versions - 1), n) for name, n in stock.items())
    return {
        f"{folder}/forecast.csv": csv_bytes(("cycle", "item", "period", "demand"), forecast),
        f"{folder}/stock.csv": csv_bytes(("item", "period", "quantity"), counts),
        f"{folder}/current_setup.csv": csv_bytes(("resource", "item"), set_up.items()),
    }
