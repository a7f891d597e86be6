"""Writes a box of 2 by 1 by 1 as a SimVascular folder, for simvascular_test.cpp.

Usage: write_box.py FOLDER
"""
import importlib
import pathlib
import sys
from typing import Any

vtk = importlib.import_module("vtk")


def filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def write(writer: Any, data: Any, path: pathlib.Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    writer.Write()


folder = pathlib.Path(sys.argv[1])
grid = vtk.vtkImageData()
grid.SetDimensions(5, 3, 3)
grid.SetSpacing(0.5, 0.5, 0.5)
volume = filtered(vtk.vtkDataSetTriangleFilter(), grid)
ids = vtk.vtkIntArray()
ids.SetName("GlobalNodeID")
for point in range(volume.GetNumberOfPoints()):
    ids.InsertNextValue(point + 1)
volume.GetPointData().AddArray(ids)
write(vtk.vtkXMLUnstructuredGridWriter(), volume, folder / "mesh-complete.mesh.vtu")

skin = filtered(vtk.vtkDataSetSurfaceFilter(), volume)
for name, end in [("inlet", 0), ("outlet", 2), ("wall", None)]:
    part = vtk.vtkPolyData()
    part.ShallowCopy(skin)
    faces = vtk.vtkCellArray()
    for cell in range(skin.GetNumberOfCells()):
        low, high = skin.GetCell(cell).GetBounds()[:2]
        if end == (low if low == high else None):
            faces.InsertNextCell(skin.GetCell(cell))
    part.SetPolys(faces)
    write(vtk.vtkXMLPolyDataWriter(), part, folder / "mesh-surfaces" / f"{name}.vtp")
