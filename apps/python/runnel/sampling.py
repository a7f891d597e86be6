"""Interpolates nodal values at points in space."""

from __future__ import annotations

import numpy as np

from .cells import SHAPES, Floats, Indices, Shape

# A point on a curved wall may lie this far outside its cell, in local coordinates.
TOLERANCE = 1e-3
POINTS_AT_ONCE = 4000


class _Boxes:
    """The cells' bounding boxes, sorted into a uniform grid of bins."""

    def __init__(self, nodes: Floats) -> None:
        margin = 0.15 * np.ptp(nodes, axis=1)  # A curved edge bulges beyond its nodes.
        self._low, self._high = nodes.min(axis=1) - margin, nodes.max(axis=1) + margin
        self._origin = self._low.min(axis=0)
        self._extent = self._high.max(axis=0) - self._origin
        spacing = (self._extent.prod() / len(nodes)) ** (1 / nodes.shape[2])
        self._counts = np.ceil(self._extent / spacing).astype(int)
        first = self._bin_of(self._low)
        spans = self._bin_of(self._high) - first + 1
        cells, rest = _expand(spans.prod(axis=1))
        bins = np.zeros_like(cells)
        for axis, count in enumerate(self._counts):
            rest, step = np.divmod(rest, spans[cells, axis])
            bins = bins * count + first[cells, axis] + step
        order = bins.argsort()
        self._bins, self._cells = bins[order], cells[order]

    def _bin_of(self, points: Floats) -> Indices:
        place = np.nan_to_num((points - self._origin) / self._extent * self._counts)
        bins: Indices = np.clip(place, 0, self._counts - 1).astype(int)
        return bins

    def around(self, points: Floats) -> tuple[Indices, Indices]:
        """All pairs of a point and a cell whose box holds it."""
        bins = np.ravel_multi_index(tuple(self._bin_of(points).T), self._counts)
        first = np.searchsorted(self._bins, bins)
        which, offsets = _expand(np.searchsorted(self._bins, bins, side="right") - first)
        cells = self._cells[first[which] + offsets]
        holds = ((self._low[cells] <= points[which]) & (points[which] <= self._high[cells])).all(1)
        return which[holds], cells[holds]


def _expand(counts: Indices) -> tuple[Indices, Indices]:
    """All pairs (i, k) with k < counts[i]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _local_coordinates(shape: Shape, nodes: Floats, targets: Floats) -> Floats:
    """Inverts each cell's map by Newton's method. It gives NaN where that does not converge."""
    nodes = nodes - targets[:, None]
    local: Floats = np.tile(shape.nodes.mean(axis=0), (len(targets), 1))
    going = np.arange(len(targets))
    for _ in range(20):
        misses = np.einsum("pn,pni->pi", shape.functions(local[going]), nodes[going])
        maps = nodes[going].swapaxes(1, 2) @ shape.slopes(local[going])
        maps[np.linalg.det(maps) == 0] = np.eye(shape.dimension)
        steps = np.linalg.solve(maps, misses[..., None])[..., 0]
        local[going] = np.clip(local[going] - steps, -0.5, 1.5)
        going = going[np.abs(steps).max(axis=1) > 1e-10]
        if len(going) == 0:
            break
    local[going] = np.nan
    return local


def interpolate(nodes: Floats, cells: dict[str, Indices], values: Floats, points: Floats) -> Floats:
    """The values at the points, averaged over the cells that touch each; NaN where none does.

    `values` and the result have a column for each component.
    """
    found = []
    for name, of_shape in cells.items():
        shape = SHAPES[name]
        covered = of_shape[~np.isnan(values[:, 0])[of_shape].any(axis=1)]
        if len(covered) == 0:
            continue
        boxes = _Boxes(nodes[covered])
        for start in range(0, len(points), POINTS_AT_ONCE):
            which, near = boxes.around(points[start:start + POINTS_AT_ONCE])
            local = _local_coordinates(shape, nodes[covered[near]], points[start + which])
            distance = shape.distance_outside(local)
            hit = distance < TOLERANCE
            numbers = np.einsum("pn,pnc->pc", shape.functions(local[hit]),
                                values[covered[near[hit]]])
            found.append((start + which[hit], np.maximum(distance[hit], 0), numbers))

    nearest = np.full(len(points), np.inf)
    for which, distance, _ in found:
        np.minimum.at(nearest, which, distance)
    sums, counts = np.zeros((len(points), values.shape[1])), np.zeros((len(points), 1))
    for which, distance, numbers in found:
        touches = distance <= nearest[which] + 1e-9
        np.add.at(sums, which[touches], numbers[touches])
        np.add.at(counts, which[touches], 1)
    sums /= np.where(counts > 0, counts, np.nan)
    return sums
