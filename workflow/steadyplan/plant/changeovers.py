"""One line's rows of the changeovers table, as a matrix between groups of items."""

from itertools import product

import numpy as np
import pandas as pd

from steadyplan.model.lines.routing import Changeovers
from steadyplan.model.problem import Ints
from steadyplan.plant.tables import indices


def changeover_matrix(
    rows: pd.DataFrame, made: pd.DataFrame, items: tuple[str, ...]
) -> tuple[Ints, Changeovers]:
    """The group of each row of `made` (item, family), and the changeovers between the groups.

    Items that the rows don't tell apart share a group. A name in `items` never means a family.
    """
    family = made["family"].mask(made["family"].isin(items), "")
    named = {*rows["from"].unique(), *rows["to"].unique()} & {*made["item"], *family}
    names = ("", *sorted(named - {""}))
    ends = indices(rows["from"], names), indices(rows["to"], names)
    applies = (ends[0] >= 0) & (ends[1] >= 0)

    # By group: its item, its family and any item, as places among the names. Where the rows don't
    # name it, the place is -1, which picks a last row and column that stay empty.
    own = [indices(made["item"], names), np.where(family == "", -1, indices(family, names))]
    kinds, group = np.unique(np.column_stack(own), axis=0, return_inverse=True)
    kinds = kinds if len(kinds) else np.full((1, 2), -1)
    by_precedence = [*kinds.T, np.zeros(len(kinds), dtype=np.int64)]

    matrices = []
    for column in Changeovers._fields:
        given = np.full((len(names) + 1, len(names) + 1), np.nan)
        given[ends[0][applies], ends[1][applies]] = rows[column][applies]
        matrix = np.full((len(kinds), len(kinds)), np.nan)
        for before, after in product(by_precedence, repeat=2):
            np.copyto(matrix, given[np.ix_(before, after)], where=np.isnan(matrix))
        matrices.append(matrix)
    return group.ravel().astype(np.int64), Changeovers(*matrices)
