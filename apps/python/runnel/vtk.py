"""Reads the files of Runnel's `vtk` writer, and no others."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from .cells import Floats, Indices, cells_by_shape
from .errors import BadInput

Arrays = dict[str, NDArray[Any]]
NUMBER_TYPES = {"Float64": "f8", "Int32": "i4", "UInt8": "u1"}


def read_series(file: Path) -> list[tuple[float, Path]]:
    """The time and the file of each frame in a `.pvd` file."""
    try:
        return [(float(frame.attrib["timestep"]), file.parent / frame.attrib["file"])
                for frame in ElementTree.parse(file).iter("DataSet")]
    except (OSError, ValueError, KeyError, ElementTree.ParseError) as error:
        raise BadInput(f"{file}: cannot read this list of frames: {error}") from None


def read_frame(file: Path) -> tuple[Floats, dict[str, Indices], dict[str, Floats]]:
    """The points, the cells and the fields of a `.vtu` file, or of a `.pvtu` file's pieces."""
    try:
        files = [file] if file.suffix == ".vtu" else [
            file.parent / piece.attrib["Source"] for piece in ElementTree.parse(file).iter("Piece")]
        meshes, fields = zip(*map(_read_piece, files))
    except (OSError, ValueError, KeyError, IndexError, ElementTree.ParseError) as error:
        raise BadInput(f"{file}: this frame is missing or damaged: {error}") from None
    starts = np.cumsum([0] + [len(mesh["Points"]) for mesh in meshes])
    cells = cells_by_shape(
        np.concatenate([mesh["connectivity"][:, 0] + start for mesh, start in zip(meshes, starts)]),
        np.concatenate([np.diff(mesh["offsets"][:, 0], prepend=0) for mesh in meshes]))
    if "hexahedron" in cells:
        # VTK's Lagrange hexahedron has its last two edges the other way round.
        cells["hexahedron"][:, [18, 19]] = cells["hexahedron"][:, [19, 18]]
    return (np.concatenate([mesh["Points"] for mesh in meshes]), cells,
            {name: np.concatenate([piece[name] for piece in fields]) for name in fields[0]})


def _read_piece(file: Path) -> tuple[Arrays, Arrays]:
    """The arrays of the mesh, and those of the fields."""
    head, data = file.read_bytes().split(b'<AppendedData encoding="raw">\n_', 1)
    root = ElementTree.fromstring(head + b"</VTKFile>")
    order = "<" if root.attrib["byte_order"] == "LittleEndian" else ">"

    def arrays_of(section: str) -> Arrays:
        arrays = {}
        for entry in root.iterfind(f".//{section}/DataArray"):
            kind = np.dtype(order + NUMBER_TYPES[entry.attrib["type"]])
            offset = int(entry.attrib["offset"])
            size = int(np.frombuffer(data, order + "u8", 1, offset)[0])
            numbers = np.frombuffer(data, kind, size // kind.itemsize, offset + 8)
            width = int(entry.attrib["NumberOfComponents"])
            arrays[entry.attrib["Name"]] = numbers.reshape(-1, width)
        return arrays

    return arrays_of("Points") | arrays_of("Cells"), arrays_of("PointData")
