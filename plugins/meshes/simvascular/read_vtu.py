"""Reads a .vtu mesh, or a SimVascular folder, with VTK, and writes it in Gmsh's format 2.2.

Usage: read_vtu.py PATH FOLDER. It writes FOLDER/mesh.msh, or else the reason into FOLDER/refusal.
FOLDER/reading names the file that VTK has, in case that crashes it.
"""
import importlib
import math
import pathlib
import sys
from typing import Any, NamedTuple

# By VTK's type of cell: Gmsh's type, the dimension, and the order of the nodes where it differs.
CELLS: dict[int, tuple[int, int, list[int]]] = {
    3: (1, 1, []), 21: (8, 1, []),
    5: (2, 2, []), 9: (3, 2, []), 22: (9, 2, []), 23: (16, 2, []), 28: (10, 2, []),
    10: (4, 3, []), 12: (5, 3, []), 13: (6, 3, []), 14: (7, 3, []),
    24: (11, 3, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
}
VERTEX = 1
TAG_ARRAYS = ["gmsh:physical", "CellEntityIds", "medit:ref", "ModelRegionID", "ModelFaceID"]


class Refusal(Exception):
    """What is wrong with the input, for the user to read."""


class Element(NamedTuple):
    kind: int
    dimension: int
    tag: int
    nodes: list[int]


def load(path: pathlib.Path, folder: pathlib.Path) -> Any:
    try:
        readers = importlib.import_module("vtkmodules.vtkIOXML")
        common = importlib.import_module("vtkmodules.vtkCommonCore")
    except ImportError as error:
        raise Refusal("reading this needs VTK. On Debian, install python3-vtk9.") from error
    (folder / "reading").write_text(str(path))
    complaints = common.vtkStringOutputWindow()
    common.vtkOutputWindow.SetInstance(complaints)
    reader = (readers.vtkXMLPolyDataReader() if path.suffix == ".vtp"
              else readers.vtkXMLUnstructuredGridReader())
    reader.SetFileName(str(path))
    reader.Update()
    if "ERROR" in (complaints.GetOutput() or "") or reader.GetOutput().GetNumberOfCells() == 0:
        raise Refusal(f"VTK cannot read {path}. Is the file damaged?")
    return reader.GetOutput()


def elements_of(data: Any, path: pathlib.Path) -> list[Element]:
    arrays = [data.GetCellData().GetArray(name) for name in TAG_ARRAYS]
    tags = next((array for array in arrays if array is not None), None)
    ids = importlib.import_module("vtkmodules.vtkCommonCore").vtkIdList()
    points = data.GetNumberOfPoints()
    elements = []
    for cell in range(data.GetNumberOfCells()):
        shape = data.GetCellType(cell)
        if shape == VERTEX:
            continue
        if shape not in CELLS:
            raise Refusal(f"{path} has a cell of VTK's type {shape}, which cannot be read.")
        kind, dimension, order = CELLS[shape]
        data.GetCellPoints(cell, ids)
        nodes = [ids.GetId(k) for k in order or range(ids.GetNumberOfIds())]
        if not 0 <= min(nodes) <= max(nodes) < points:
            raise Refusal(f"{path} is damaged: cell {cell} names a point that it does not have.")
        elements.append(Element(kind, dimension, int(tags.GetTuple1(cell)) if tags else 0, nodes))
    return elements


def global_ids(data: Any, path: pathlib.Path) -> list[int]:
    array = data.GetPointData().GetArray("GlobalNodeID")
    if array is None:
        raise Refusal(f"{path} has no point array GlobalNodeID, which ties surfaces to the volume.")
    return [int(array.GetTuple1(point)) for point in range(data.GetNumberOfPoints())]


def surface_elements(volume: Any, volume_path: pathlib.Path, paths: list[pathlib.Path],
                     folder: pathlib.Path) -> list[Element]:
    """The faces of each surface, with its place among `paths`, from 1, as their tag."""
    node_of_id = {number: node for node, number in enumerate(global_ids(volume, volume_path))}
    elements = []
    for tag, path in enumerate(paths, 1):
        surface = load(path, folder)
        nodes = [node_of_id.get(number, -1) for number in global_ids(surface, path)]
        for point, node in enumerate(nodes):
            if node < 0 or math.dist(surface.GetPoint(point), volume.GetPoint(node)) > (
                    1e-4 * volume.GetLength()):
                raise Refusal(f"{path} does not fit {volume_path}: its point {point} is not the "
                              "volume's point of the same GlobalNodeID.")
        elements += [face._replace(tag=tag, nodes=[nodes[point] for point in face.nodes])
                     for face in elements_of(surface, path)]
    return elements


def volume_file(path: pathlib.Path) -> pathlib.Path:
    if not path.is_dir():
        if not path.is_file():
            raise Refusal(f"cannot read {path}. The path is taken from the case file's folder.")
        return path
    found = sorted(path.glob("*.vtu")) or sorted(path.glob("mesh-complete/*.vtu"))
    found = [file for file in found if file.name == "mesh-complete.mesh.vtu"] or found
    if len(found) != 1:
        raise Refusal(f"{path} has {len(found)} .vtu files, and should have one: "
                      "mesh-complete.mesh.vtu.")
    return found[0]


def convert(path: pathlib.Path, folder: pathlib.Path) -> None:
    volume_path = volume_file(path)
    volume = load(volume_path, folder)
    elements = elements_of(volume, volume_path)
    surfaces = sorted(volume_path.parent.glob("mesh-surfaces/*.vtp"))
    if path.is_dir() and not surfaces:
        raise Refusal(f"{volume_path.parent / 'mesh-surfaces'} has no .vtp file.")
    if surfaces:
        surfaces += volume_path.parent.glob("walls_combined.vtp")
        elements = [cell for cell in elements if cell.dimension == 3]
        elements += surface_elements(volume, volume_path, surfaces, folder)

    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    if surfaces:
        names = [f'2 {tag} "{surface.stem}"' for tag, surface in enumerate(surfaces, 1)]
        lines += ["$PhysicalNames", str(len(names)), *names, "$EndPhysicalNames"]
    lines += ["$Nodes", str(volume.GetNumberOfPoints())]
    for node in range(volume.GetNumberOfPoints()):
        x, y, z = volume.GetPoint(node)
        if not math.isfinite(x + y + z):
            raise Refusal(f"{volume_path} is damaged: point {node} is not finite.")
        lines.append(f"{node + 1} {x!r} {y!r} {z!r}")
    lines += ["$EndNodes", "$Elements", str(len(elements))]
    for number, (kind, _, tag, nodes) in enumerate(elements, 1):
        listed = " ".join(str(node + 1) for node in nodes)
        lines.append(f"{number} {kind} 2 {max(tag, 0)} {max(tag, 0) + 1} {listed}")
    (folder / "mesh.msh").write_text("\n".join(lines + ["$EndElements", ""]))


def main() -> int:
    folder = pathlib.Path(sys.argv[2])
    try:
        convert(pathlib.Path(sys.argv[1]), folder)
    except Refusal as refusal:
        (folder / "refusal").write_text(str(refusal))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
