"""All that calls matplotlib. It is imported only when something is drawn."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np

from .cells import Floats

Style = dict[str, Any]


def optional_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        package = name.split(".")[0]
        raise ModuleNotFoundError(
            f"this needs {package}. On Debian, install python3-{package}.", name=package) from error


def _new_axes(size: tuple[float, float] | None = None, **options: Any) -> Any:
    figure = optional_module("matplotlib.pyplot").figure(figsize=size, constrained_layout=True)
    return figure.add_subplot(**options)


def curves(label: str, x: Floats, columns: dict[str, Floats], ax: Any, style: Style) -> Any:
    ax = ax or _new_axes()
    for name, y in columns.items():
        ax.plot(x, y, **{"label": name, "marker": "o" if len(x) < 20 else None, **style})
    ax.set_xlabel(label)
    if len(columns) == 1:
        ax.set_ylabel(*columns)
    if len(columns) > 1 or "label" in style:
        ax.legend()
    return ax


def panels(label: str, x: Floats, columns: dict[str, Floats], style: Style) -> Any:
    across = min(len(columns), 3)
    down = -(-len(columns) // across)
    figure = optional_module("matplotlib.pyplot").figure(
        figsize=(3 + 2.6 * across, 1.8 + 1.8 * down), constrained_layout=True)
    for place, (name, y) in enumerate(columns.items()):
        curves(label, x, {name: y}, figure.add_subplot(down, across, place + 1), style)
    return figure.axes[0]


def plane_field(triangles: Floats, axes: str, label: str | None, ax: Any, style: Style) -> Any:
    """Colours triangles by their third column, and in grey where that is NaN."""
    corners = triangles[..., :2].reshape(-1, 2)
    width, height = np.ptp(corners, axis=0)
    is_wide = width > 2 * height
    ax = ax or _new_axes((9, 1.5 + 8 * height / width) if is_wide else None)
    exists = ~np.isnan(triangles[..., 2]).any(axis=1)
    if not exists.all():
        ax.add_collection(optional_module("matplotlib.collections").PolyCollection(
            triangles[~exists, :, :2], color="0.75", linewidths=0.3, rasterized=True))
    if exists.any():
        x, y, values = triangles[exists].reshape(-1, 3).T
        colours = ax.tripcolor(x, y, np.arange(len(x)).reshape(-1, 3), values,
                               **{"shading": "gouraud", "rasterized": True, **style})
        if label is not None:
            _add_colorbar(ax, colours, label, is_wide)
    low, high = corners.min(axis=0), corners.max(axis=0)
    ax.set(xlabel=axes[0], ylabel=axes[1], aspect="equal",
           xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return ax


def _add_colorbar(ax: Any, colours: Any, label: str, is_wide: bool) -> None:
    if is_wide:
        ax.figure.colorbar(colours, ax=ax, label=label, location="bottom", shrink=0.5, aspect=30)
    else:
        # An inset keeps the height of axes whose aspect is fixed.
        ax.figure.colorbar(colours, cax=ax.inset_axes([1.04, 0, 0.04, 1]), label=label)


def mesh_lines(segments: Floats, ax: Any) -> None:
    ax.add_collection(optional_module("matplotlib.collections").LineCollection(
        segments[..., :2], color="black", alpha=0.4, linewidths=0.3), autolim=False)


def streamlines(x: Floats, y: Floats, velocity: Floats, density: float, ax: Any) -> None:
    """`velocity` is by y, x and component, and NaN outside the fluid."""
    u, v = velocity.transpose(2, 0, 1)
    ax.streamplot(x, y, u, v, density=density, color="white", linewidth=0.6, arrowsize=0.6)


def surface(triangles: Floats, label: str | None, ax: Any, style: Style) -> Any:
    """Colours triangles in space by their fourth column, and shades them a little."""
    ax = ax or _new_axes(projection="3d")
    corners = triangles[..., :3]
    scale = optional_module("matplotlib.cm").ScalarMappable(cmap=style.pop("cmap", None))
    scale.set_clim(style.pop("vmin", np.nanmin(triangles[..., 3])),
                   style.pop("vmax", np.nanmax(triangles[..., 3])))
    values = triangles[..., 3].mean(axis=1)
    colours = np.where(np.isnan(values)[:, None], [0.75, 0.75, 0.75, 1], scale.to_rgba(values))
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    light = np.abs(normals @ [0.36, -0.48, 0.8]) / (np.linalg.norm(normals, axis=1) + 1e-300)
    colours[:, :3] *= 0.7 + 0.3 * light[:, None]
    ax.add_collection3d(optional_module("mpl_toolkits.mplot3d.art3d").Poly3DCollection(
        corners, **{"facecolors": colours, "antialiased": False, "rasterized": True, **style}))
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    ax.set(xlabel="x", ylabel="y", zlabel="z", box_aspect=high - low,
           xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
    ax.locator_params(nbins=4)
    if label is not None:
        ax.figure.colorbar(scale, ax=ax, label=label, shrink=0.6, pad=0.1)
    return ax
