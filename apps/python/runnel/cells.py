"""The quadratic reference cells, with their nodes in the order of `runnel/reference_cell.hpp`."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.signedinteger[Any]]


class Shape:
    """A reference cell. Arrays of local coordinates have one row for each point."""

    def __init__(self, corners: Sequence[str], edges: str, sides: str = "", inner: str = ""):
        """A corner is given by its coordinates' digits, and the rest by their corners' digits."""
        points = np.array([_digits(corner) for corner in corners], dtype=float)
        self.dimension: int = points.shape[1]
        self.is_simplex = len(corners) == self.dimension + 1
        self.side_corners = [_digits(side) for side in sides.split()]
        middles = [points[_digits(part)].mean(axis=0) for part in f"{edges} {inner}".split()]
        self.nodes: Floats = np.vstack([points, *middles])
        self._powers = np.array([powers
                                 for powers in itertools.product(range(3), repeat=self.dimension)
                                 if not self.is_simplex or sum(powers) <= 2])
        self._coefficients = np.linalg.inv(_monomials(self.nodes, self._powers))

    def functions(self, local: Floats) -> Floats:
        """The shape functions, by point and node."""
        return _monomials(local, self._powers) @ self._coefficients

    def slopes(self, local: Floats) -> Floats:
        """Their derivatives, by point, node and local axis."""
        lowered = [np.maximum(self._powers - unit, 0) for unit in np.eye(self.dimension, dtype=int)]
        return np.stack([(_monomials(local, powers) * factors) @ self._coefficients
                         for powers, factors in zip(lowered, self._powers.T)], axis=-1)

    def distance_outside(self, local: Floats) -> Floats:
        """It is negative inside the cell."""
        far = local.sum(axis=1) if self.is_simplex else local.max(axis=1)
        distance: Floats = np.maximum(far - 1, -local.min(axis=1))
        return distance

    def sides(self) -> tuple[str, Indices]:
        """The shape of the sides, and the nodes of each in that shape's order."""
        name = {2: "segment", 3: "triangle", 4: "quadrilateral"}[len(self.side_corners[0])]
        own = SHAPES[name].nodes
        nodes = []
        for corners in self.side_corners:
            origin, axes = self.nodes[corners[0]], self.nodes[[corners[1], corners[-1]]]
            places = origin + own @ (axes[:own.shape[1]] - origin)
            nodes.append([np.abs(self.nodes - place).sum(axis=1).argmin() for place in places])
        return name, np.array(nodes)

    def simplices(self, splits: int) -> Floats:
        """Kuhn's subdivision, as local coordinates by simplex and corner."""
        units = np.eye(self.dimension)
        paths = np.array([np.cumsum([0 * units[0], *units[list(order)]], axis=0)
                          for order in itertools.permutations(range(self.dimension))])
        origins = np.array(list(itertools.product(range(splits), repeat=self.dimension)))
        pieces: Floats = (origins[:, None, None] + paths).reshape(-1, *paths.shape[1:]) / splits
        if self.is_simplex:
            # This shear takes the part of the cube with x >= y >= z to the simplex.
            pieces[..., :-1] -= pieces[..., 1:].copy()
            pieces = pieces[pieces.min(axis=(1, 2)) >= 0]
        return pieces


def _digits(word: str) -> list[int]:
    return [int(digit) for digit in word]


def _monomials(local: Floats, powers: Indices) -> Floats:
    table = np.stack([np.ones_like(local), local, local * local], axis=-1)
    products: Floats = table[:, np.arange(local.shape[1]), powers].prod(axis=-1)
    return products


_CUBE_SIDES = "0473 1265 0154 3762 0321 4567"
SHAPES = {
    "segment": Shape(["0", "1"], "01"),
    "triangle": Shape(["00", "10", "01"], "01 12 20", "01 12 20"),
    "quadrilateral": Shape(["00", "10", "11", "01"], "01 12 23 30", "01 12 23 30", "0123"),
    "tetrahedron": Shape(["000", "100", "010", "001"], "01 12 20 03 13 23", "021 013 123 032"),
    "hexahedron": Shape(["000", "100", "110", "010", "001", "101", "111", "011"],
                        "01 12 23 30 45 56 67 74 04 15 26 37", _CUBE_SIDES,
                        _CUBE_SIDES + " 01234567"),
}


def cells_by_shape(points: Indices, sizes: Indices) -> dict[str, Indices]:
    """Sorts a flat list of the cells' points by shape, which the count of a cell's points tells."""
    starts = np.cumsum(sizes) - sizes
    return {name: points[starts[sizes == size, None] + np.arange(size)]
            for name, shape in SHAPES.items() if (size := len(shape.nodes)) in sizes}


def sides_of(cells: dict[str, Indices]) -> dict[str, Indices]:
    """Every side of every cell, by shape."""
    parts: dict[str, list[Indices]] = {}
    for name, points in cells.items():
        side, nodes = SHAPES[name].sides()
        parts.setdefault(side, []).append(points[:, nodes].reshape(-1, nodes.shape[1]))
    return {side: np.concatenate(some) for side, some in parts.items()}
