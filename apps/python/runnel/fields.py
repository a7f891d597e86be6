"""The fields of one state, on their mesh."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import drawing, sampling, simplices
from .cells import SHAPES, Floats, Indices, sides_of
from .errors import BadInput, unknown_name


class Fields(Mapping[str, Floats]):
    """NumPy arrays by name, with a row for each point, and NaN where a field does not exist.

    `points` has the coordinates. `cells` has, for each shape such as "quadrilateral", a row of
    points for each quadratic cell. If a field may jump, each cell has points of its own.
    """

    def __init__(self, points: Floats, cells: dict[str, Indices], arrays: dict[str, Floats],
                 time: float, is_axisymmetric: bool) -> None:
        self.dimension = SHAPES[next(iter(cells))].dimension
        self.points = points[:, :self.dimension]
        self.cells = cells
        self.time = time
        self.is_axisymmetric = is_axisymmetric
        self._arrays = {name: values[:, 0] if values.shape[1] == 1 else values
                        for name, values in arrays.items()}

    def __getitem__(self, name: str) -> Floats:
        if name not in self._arrays:
            raise unknown_name("field", name, self)
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return f"<Fields at {len(self.points)} points in {self.dimension}D: {', '.join(self)}>"

    def sample(self, name: str, points: ArrayLike) -> Floats:
        """A field at one point, or at an array of them. It is NaN outside the mesh."""
        values, places = self[name], np.asarray(points, dtype=float)
        if places.shape[-1:] != (self.dimension,):
            raise BadInput(f"a point of this mesh has {self.dimension} coordinates, in the last "
                           f"axis of the array, but the array's shape is {places.shape}.")
        found = sampling.interpolate(self.points, self.cells, values.reshape(len(values), -1),
                                     places.reshape(-1, self.dimension))
        return found.reshape(places.shape[:-1] + values.shape[1:])

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a row for each point, and columns such as "velocity.0"."""
        columns = dict(zip("xyz", self.points.T))
        for name, values in self.items():
            columns |= {name: values} if values.ndim == 1 else {
                f"{name}.{k}": component for k, component in enumerate(values.T)}
        return drawing.optional_module("pandas").DataFrame(columns)

    def plot(self, name: str | None = None, *, component: int | None = None,
             cut: Mapping[str, float] | None = None, mesh: bool = False, streamlines: float = 0,
             mirror: bool = False, colorbar: bool = True, ax: Any = None, **style: Any) -> Any:
        """Draws a field in colour, by default the first, and returns the matplotlib axes.

        Of a vector it draws the magnitude, or one `component`, counted from 0. A 3D mesh is `cut`
        by a plane such as {"x": 1.5}; by default, at the middle of its range in z. `streamlines`
        is True, or their density. `mirror` adds the image in y = 0, for an axisymmetric case.
        `style`, such as `cmap`, `vmin` and `vmax`, goes to `Axes.tripcolor`.
        """
        label, columns = self._columns(name, component)
        plane = self._plane(cut)

        def pieces(cells: dict[str, Indices]) -> Floats:
            found = (simplices.section(cells, columns, *plane) if plane
                     else simplices.subdivide(cells, columns))
            if mirror:
                found = np.concatenate([found, found])
                found[len(found) // 2:, :, 1] *= -1
            return found

        triangles = pieces(self.cells)
        if len(triangles) == 0:
            raise BadInput("this plane does not cut the mesh. Give another `cut`.")
        axes = "xyz".replace("xyz"[plane[0] if plane else 2], "")
        corners = triangles[..., :2].reshape(-1, 2)
        flow = self._flow_on_grid(corners, plane, mirror) if streamlines else None
        ax = drawing.plane_field(_with_one_value(triangles, 2), axes, label if colorbar else None,
                                 ax, style)
        if mesh:
            drawing.mesh_lines(pieces(sides_of(self.cells)), ax)
        if flow:
            drawing.streamlines(*flow, float(streamlines), ax)
        return ax

    def plot_surface(self, name: str | None = None, *, component: int | None = None,
                     colorbar: bool = True, ax: Any = None, **style: Any) -> Any:
        """Draws a field on the boundary of a 3D mesh, in perspective, and returns the axes."""
        if self.dimension != 3:
            raise BadInput("only a 3D mesh has a surface to draw. Use `plot`.")
        label, columns = self._columns(name, component)
        triangles = simplices.subdivide(simplices.outer_sides(self.cells, self.points), columns)
        return drawing.surface(_with_one_value(triangles, 3), label if colorbar else None, ax,
                               style)

    def _columns(self, name: str | None, component: int | None) -> tuple[str, Floats]:
        """A label, and the coordinates followed by the components to draw."""
        name = name or next(iter(self))
        values = self[name].reshape(len(self.points), -1)
        if component is None:
            label = name if values.shape[1] == 1 else f"|{name}|"
        elif component in range(values.shape[1]):
            label, values = f"{name}[{component}]", values[:, [component]]
        else:
            raise BadInput(f'"{name}" has no component {component!r}. Give a number from 0 to '
                           f"{values.shape[1] - 1}.")
        return label, np.hstack([self.points, values])

    def _plane(self, cut: Mapping[str, float] | None) -> tuple[int, float] | None:
        """The axis and the level of the cut."""
        if self.dimension == 2:
            if cut is not None:
                raise BadInput("only a 3D mesh can be cut.")
            return None
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        cut = {"z": (low[2] + high[2]) / 2} if cut is None else cut
        if not isinstance(cut, Mapping) or list(cut) not in (["x"], ["y"], ["z"]):
            raise BadInput(f'`cut` is a coordinate with its value, as in {{"z": 0}}, not {cut}.')
        (name, level), = cut.items()
        axis = "xyz".index(name)
        # A plane that holds sides of cells is moved a little towards the middle of the mesh.
        shift = 1e-9 * (high - low)[axis]
        return axis, level + (shift if 2 * level <= (low + high)[axis] else -shift)

    def _flow_on_grid(self, corners: Floats, plane: tuple[int, float] | None,
                      mirror: bool) -> tuple[Floats, Floats, Floats]:
        """The lines of a grid over the picture, and the velocity's part in its plane there."""
        low, high = corners.min(axis=0), corners.max(axis=0)
        x, y = np.linspace(low[0], high[0], 200), np.linspace(low[1], high[1], 100)
        points = np.stack(np.meshgrid(x, np.abs(y) if mirror else y), axis=-1)
        if plane:
            points = np.insert(points, plane[0], plane[1], axis=2)
        velocity = self.sample("velocity", points)
        velocity = np.delete(velocity, plane[0], axis=2) if plane else velocity[..., :2]
        if mirror:
            velocity[y < 0, :, 1] *= -1
        return x, y, velocity


def _with_one_value(pieces: Floats, coordinates: int) -> Floats:
    """Replaces a vector's components by its magnitude."""
    if pieces.shape[2] == coordinates + 1:
        return pieces
    magnitude = np.linalg.norm(pieces[..., coordinates:], axis=2, keepdims=True)
    return np.concatenate([pieces[..., :coordinates], magnitude], axis=2)
