"""Where to put the labels of a scatter plot so that none covers another, or a point."""

import numpy as np

from steadyplan.model.problem import Floats

_GAPS = np.array([6.0, 11, 18, 26, 36, 48, 62, 80, 100, 125, 150])  # points, from mark to label
_ANGLES = np.radians(np.arange(0, 360, 15))
_MARK = 5.5  # half the side of the square that is kept free around a mark
# The penalty for each kind of overlap, as a distance from the mark in points.
_FORBIDDEN, _THROUGH_LABEL, _OVER_LINE, _BY_ANOTHER_MARK = 10_000, 60, 14, 25


def label_places(marks: Floats, sizes: Floats, lines: Floats, room: Floats) -> Floats:
    """The centre of each label. All values are in points, from the bottom left of `room`.

    `marks` and `sizes` have a row for each label. `lines` are boxes (left, bottom, right, top) that
    labels should avoid, such as error bars.
    """
    mark_boxes = _boxes(marks, np.full(2, 2 * _MARK))
    crowding = (1 / (1 + np.linalg.norm(marks[:, None] - marks, axis=2))).sum(axis=1)
    centres = np.full(marks.shape, np.nan)
    # Place the most crowded labels first. A second round lets each move once all are placed.
    for index in np.tile(np.argsort(-crowding, kind="stable"), 2):
        centres[index] = np.nan
        options, gaps = _options(marks[index], sizes[index])
        boxes, taken = _boxes(options, sizes[index] + 2), _boxes(centres, sizes)
        others = np.delete(mark_boxes, index, axis=0)
        outside = (boxes[:, :2] < 0).any(axis=1) | (boxes[:, 2:] > room).any(axis=1)
        leaders = _dots(marks[index], nearest_points(marks[index], options, sizes[index]))
        their_leaders = _dots(marks, nearest_points(marks, centres, sizes)).reshape(-1, 4)
        faults = (
            gaps
            + _FORBIDDEN * (outside + _hits(boxes, taken) + _hits(boxes, others))
            + _THROUGH_LABEL * (_hits(boxes, their_leaders) > 0)
            + _THROUGH_LABEL * _hits(leaders, np.vstack([taken, others])).any(axis=1)
            + _OVER_LINE * _hits(boxes, lines)
            + _BY_ANOTHER_MARK * _hits(_boxes(options, sizes[index] + 10), others)
        )
        centres[index] = options[np.argmin(faults)]
    return centres


def nearest_points(marks: Floats, centres: Floats, sizes: Floats) -> Floats:
    """Where a line from each mark meets its label."""
    return np.clip(marks, centres - sizes / 2, centres + sizes / 2)


def _options(mark: Floats, size: Floats) -> tuple[Floats, Floats]:
    """Centres all round the mark, and how far each label would be from it."""
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    to_edge = np.clip(2 * directions, -1, 1) * size / 2
    centres = mark + _GAPS[:, None, None] * directions + to_edge
    return centres.reshape(-1, 2), np.repeat(_GAPS, len(_ANGLES))


def _boxes(centres: Floats, sizes: Floats) -> Floats:
    return np.concatenate([centres - sizes / 2, centres + sizes / 2], axis=-1)


def _dots(starts: Floats, ends: Floats) -> Floats:
    """Each line as a row of small boxes."""
    along = np.linspace(0.2, 1, 12)[:, None]
    return _boxes(starts[..., None, :] + along * (ends - starts)[..., None, :], np.ones(2))


def _hits(boxes: Floats, others: Floats) -> Floats:
    """How many of the others each box overlaps. A box of NaN overlaps nothing."""
    mine = boxes[..., None, :]
    overlap = (mine[..., :2] < others[:, 2:]) & (others[:, :2] < mine[..., 2:])
    return np.asarray(overlap.all(axis=-1).sum(axis=-1), dtype=float)
