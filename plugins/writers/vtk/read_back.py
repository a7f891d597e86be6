"""Reads a .pvd series with VTK itself, and prints figures for vtk_test.cpp to judge.

Usage: read_back.py FILE [U V P VORTICITY], with the exact fields as expressions in x, y and z.
In three dimensions the vorticity is compared by its first component.
"""
import math
import pathlib
import sys
import xml.etree.ElementTree

from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

series = pathlib.Path(sys.argv[1])
frames = xml.etree.ElementTree.parse(series).findall(".//DataSet")
for frame in frames:
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(series.parent / frame.get("file")))
    reader.Update()
    grid = reader.GetOutput()
    assert grid.GetNumberOfCells() > 0

data = grid.GetPointData()
sizes = vtkCellSizeFilter()
sizes.SetInputData(grid)
sizes.SetComputeSum(True)
sizes.Update()
volume = sizes.GetOutput().GetFieldData().GetArray("Volume").GetValue(0)
error = area = 0.0
for number in range(grid.GetNumberOfCells()):
    cell = grid.GetCell(number)
    assert not cell.IsLinear()
    ids = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
    corners = [grid.GetPoint(i) for i in ids[:cell.GetNumberOfEdges()]]
    area += sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(corners, corners[1:] + corners[:1])) / 2
    # VTK's own interpolation is right off the nodes only if their order is.
    point, weights = [0.0] * 3, [0.0] * len(ids)
    cell.EvaluateLocation(reference(0), [0.2, 0.3, 0.1], point, weights)
    names = {"x": point[0], "y": point[1], "z": point[2],  **vars(math)}
    wanted = [("velocity", 0), ("velocity", 1), ("pressure", 0), ("vorticity", 0)]
    for (name, component), exact in zip(wanted, sys.argv[2:]):
        array = data.GetArray(name)
        value = sum(w * array.GetComponent(i, component) for w, i in zip(weights, ids))
        error = max(error, abs(value - eval(exact, names)))

pressures = {}
for i in range(grid.GetNumberOfPoints()):
    pressures.setdefault(grid.GetPoint(i), []).append(data.GetArray("pressure").GetValue(i))
jump = max(max(values) - min(values) for values in pressures.values())

print("frames,time,cells,area,volume,error,jump")
time = frames[-1].get("timestep")
print(len(frames), time, grid.GetNumberOfCells(), area, volume, error, jump, sep=",")
