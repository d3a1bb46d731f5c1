"""A second invented plant, with a bill of materials: a workshop that builds two bicycles."""

from steadyplan.planner.example.tables import SAVED_SETTINGS

_NOTE = """\
# Example tables with a bill of materials

These tables are synthetic. A workshop builds two bicycles, and the wheels that they share. It buys
rims, which take two weeks, and brakes, which take one. The brake kit is a phantom, and its rim
brakes are replaced by disc brakes in 2026-W47. Times are in minutes.

    steadyplan plan bikes --out bike-plan
"""

_TABLES = {
    "bom": """\
parent,component,quantity,from,until
City bike,Wheel,2,,
City bike,Brake kit,1,,
Touring bike,Wheel,2,,
Touring bike,Brake kit,1,,
Wheel,Rim,1,,
Brake kit,Rim brake,2,,2026-W46
Brake kit,Disc brake,2,2026-W47,
""",
    "items": """\
item,holding_cost,setup_cost,initial_stock,safety_stock,lot_multiple,lead_time,phantom
City bike,4,150,45,,5,,
Touring bike,6,170,35,,5,,
Wheel,0.7,90,30,10,5,,
Brake kit,0,0,,,,,yes
Rim,0.2,60,160,,50,2,
Rim brake,0.15,25,140,,10,1,
Disc brake,0.3,25,,,10,1,
""",
    "forecast": """\
item,2026-W44,2026-W45,2026-W46,2026-W47,2026-W48,2026-W49
City bike,40,35,45,40,50,45
Touring bike,15,20,15,25,20,20
Wheel,5,5,5,5,5,5
""",
    "orders": """\
order,customer,item,period,quantity
SO-101,Town Cycles,City bike,2026-W44,30
SO-102,Town Cycles,City bike,2026-W46,25
SO-103,Lakeside Hire,Touring bike,2026-W47,20
""",
    "receipts": """\
item,period,quantity
Rim,2026-W45,50
""",
    "capacity": """\
resource,capacity
Assembly,3600
Wheel bench,2460
""",
    "usage": """\
item,resource,unit_time,setup_time
City bike,Assembly,30,60
Touring bike,Assembly,45,90
Wheel,Wheel bench,10,60
""",
}


def bike_files() -> dict[str, bytes]:
    """Each file's content, by its path in the project folder."""
    texts = {"README.md": _NOTE} | {f"{name}.csv": text for name, text in _TABLES.items()}
    files = {f"bikes/{name}": text.encode() for name, text in texts.items()}
    return files | {"bikes/tables.yaml": SAVED_SETTINGS}
