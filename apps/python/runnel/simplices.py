"""Turns quadratic cells into straight segments, triangles and tetrahedra, which can be drawn.

An array of simplices is indexed by simplex, corner and column. The first columns are the
coordinates, and any others are values.
"""

from __future__ import annotations

import numpy as np

from .cells import SHAPES, Floats, Indices, sides_of

# By the count of a simplex's corners, and of those below a plane: the simplices of its section,
# each given by the edges that its corners lie on. The corners are sorted from the lowest.
SECTIONS = {
    3: {1: [[(0, 1), (0, 2)]], 2: [[(0, 2), (1, 2)]]},
    4: {1: [[(0, 1), (0, 2), (0, 3)]],
        2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
        3: [[(0, 3), (1, 3), (2, 3)]]},
}


def subdivide(cells: dict[str, Indices], columns: Floats) -> Floats:
    """A few cells are split more finely, so that their curvature shows."""
    splits = 4 if sum(map(len, cells.values())) < 2000 else 2
    parts = []
    for name, points in cells.items():
        local = SHAPES[name].simplices(splits)
        functions = SHAPES[name].functions(local.reshape(-1, local.shape[2]))
        parts.append((functions @ columns[points]).reshape(-1, local.shape[1], columns.shape[1]))
    return np.concatenate(parts)


def section(cells: dict[str, Indices], columns: Floats, axis: int, level: float) -> Floats:
    """Cuts the cells where a coordinate has this level, and drops that coordinate's column."""
    near = {}
    for name, points in cells.items():
        heights = columns[points, axis] - level
        margin = 0.15 * np.ptp(heights, axis=1)
        near[name] = points[(heights.min(axis=1) < margin) & (heights.max(axis=1) > -margin)]
    whole = subdivide(near, columns)
    below = (whole[..., axis] < level).sum(axis=1)
    parts = []
    for count, pieces in SECTIONS[whole.shape[1]].items():
        cut = whole[below == count]
        cut = np.take_along_axis(cut, cut[..., axis].argsort(axis=1)[..., None], axis=1)
        for edges in np.array(pieces):
            low, high = cut[:, edges[:, 0]], cut[:, edges[:, 1]]
            fraction = (level - low[..., axis]) / (high - low)[..., axis]
            parts.append(low + fraction[..., None] * (high - low))
    return np.delete(np.concatenate(parts), axis, axis=2)


def outer_sides(cells: dict[str, Indices], points: Floats) -> dict[str, Indices]:
    """The sides that no two cells share, judged by position: a cell may have its own points."""
    outer = {}
    for name, sides in sides_of(cells).items():
        places = np.sort(points[sides], axis=1).sum(axis=1)
        _, first, counts = np.unique(places, axis=0, return_index=True, return_counts=True)
        outer[name] = sides[first[counts == 1]]
    return outer
