"""What an audit finds, and how it compares a stored table with a recomputed one."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from steadyplan.model.problem import Flags
from steadyplan.simulation.result_files import read_table
from steadyplan.wording import counted


def same(stored: ArrayLike, recomputed: ArrayLike) -> Flags:
    """Equal, apart from the digits that are lost when a number is written to a file."""
    return np.asarray(np.isclose(stored, recomputed, rtol=1e-9, atol=1e-8, equal_nan=True))


@dataclass
class Verdict:
    confirmed: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # each starts with its file

    def compare(self, path: Path, recomputed: pd.DataFrame) -> None:
        """Name the first cell that differs. A table from an older release may lack columns."""
        stored = read_table(path)
        if len(stored) != len(recomputed):
            rows = counted(len(stored), "row")
            self.faults.append(f"{path}: has {rows}, and should have {len(recomputed):,}")
            return
        for name in stored.columns.intersection(recomputed.columns):
            has, should = stored[name].to_numpy(), recomputed[name].to_numpy()
            equal = same(has, should.astype(float)) if has.dtype == float else has == should
            if not equal.all():
                row = int(equal.argmin())
                self.faults.append(
                    f"{path}, row {row + 2}, column {name}: is {has[row]}, and works out at "
                    f"{should[row]}"
                )
                return
