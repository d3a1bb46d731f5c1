"""What `check` says was found in the tables of routes, lines and stores."""

from collections.abc import Mapping

import pandas as pd

from steadyplan.plant.accounts import Account
from steadyplan.plant.routes import needs_routing
from steadyplan.plant.tables import stores
from steadyplan.wording import counted, listed, quantity


def described(account: Account, frames: Mapping[str, pd.DataFrame]) -> str:
    """It is empty for any other table, and for a plant that has none of these."""
    rows, parts = frames[account.table], []
    if account.table == "usage" and needs_routing(frames):
        routes = rows[rows["route"] != ""].groupby("item")["route"].nunique()
        if len(routes):
            parts.append(f"{counted(routes.sum(), 'route')} for {counted(len(routes), 'item')}")
            parts.append(f"{counted((routes > 1).sum(), 'item')} with a choice")
        if names := stores(frames):
            parts.append(f"space in {listed(names)}")
    elif account.table == "capacity" and (rows["carry_over"] == 1).any():
        lines = rows["resource"][rows["carry_over"] == 1].unique().tolist()
        parts.append(f"setups carry over on {listed(lines)}")
    elif account.table == "changeovers" and len(rows):
        lines = rows["resource"].unique().tolist()
        parts.append(f"{counted(len(rows), 'changeover')} on {listed(lines)}")
        for name in ("time", "cost"):
            least, most = rows[name].min(), rows[name].max()
            span = f"from {quantity(least)} to {quantity(most)}" if pd.notna(least) else ""
            parts.append(f"{name}s {span}" if span else f"the items' own setup {name}s")
    elif account.table == "current_setup" and len(rows):
        parts.append(listed((rows["item"] + " on " + rows["resource"]).tolist()))
    return "; ".join(parts)
