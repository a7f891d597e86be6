"""Fields, their samples and their pictures."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import runnel
from support import SOURCE, heating, poiseuille, stokes_3d


def shown_at(ax: Any, point: tuple[float, float], top: float) -> float:
    """The value that the picture has at a point, if it is in greys from 0 to `top`."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    column, row = ax.transData.transform(point).astype(int)
    return float(pixels[-1 - row, column, 0] / 255 * top)


def greys(top: float) -> dict[str, Any]:
    return {"cmap": "gray", "vmin": 0, "vmax": top}


@pytest.mark.parametrize("element", ["taylor_hood", "crouzeix_raviart"])
def test_a_plane_flow_is_exact_at_nodes_and_between(element: str) -> None:
    fields = runnel.run(poiseuille(), {"elements.flow.type": element}).fields()
    x, y = fields.points.T
    assert fields.cells["quadrilateral"].shape == (12, 9)
    assert_allclose(fields["velocity"], np.c_[4 * y * (1 - y), 0 * y], atol=1e-10)
    assert_allclose(fields.to_pandas()["pressure"], 8 * (2 - x), atol=1e-9)
    x, y = np.meshgrid(np.linspace(0, 2, 90), np.linspace(0, 1, 70))
    assert_allclose(fields.sample("vorticity", np.stack([x, y], -1)), 8 * y - 4, atol=1e-9)
    assert np.isnan(fields.sample("pressure", [(1, 1.01), (-9, 0), (np.nan, 0)])).all()
    with pytest.raises(runnel.BadInput, match="2 coordinates"):
        fields.sample("pressure", [1, 0.5, 0])


def test_curved_triangles_hold_a_linear_field() -> None:
    result = runnel.run(heating(), {
        "mesh": {"type": "gmsh", "file": SOURCE / "cases/meshes/cylinder_triangles.msh"},
        "time": None, "elements.heat.source": 0, "monitors": None,
        "boundary_conditions": [{"type": "dirichlet", "on": "all", "temperature": "x + 2*y"}]})
    angles = np.linspace(0, 6, 50)
    circle = np.c_[np.cos(angles), np.sin(angles)]
    near_wall = 0.2 + 0.0501 * circle
    assert_allclose(result.sample("temperature", near_wall), near_wall @ [1, 2], atol=1e-10)
    assert np.isnan(result.sample("temperature", 0.2 + 0.0495 * circle)).all()


@pytest.mark.parametrize("shape", ["hexahedra", "tetrahedra"])
def test_a_3d_flow_is_exact_in_samples_and_cuts(shape: str) -> None:
    with runnel.Simulation(stokes_3d(), {"mesh.shape": shape}) as simulation:
        simulation.step()
        live = simulation.fields()
    points = np.random.default_rng(1).random((200, 3))
    for fields in (live, simulation.result.fields()):
        exact = (points**2).sum(axis=1, keepdims=True) - points**2
        assert_allclose(fields.sample("velocity", points), exact, atol=1e-10)
    for x in (0, 0.4, 1):
        ax = live.plot("velocity", component=1, cut={"x": x}, mesh=True, **greys(2))
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("y", "z")
        assert shown_at(ax, (0.3, 0.8), 2) == pytest.approx(0.64 + x**2, abs=0.02)
    with pytest.raises(runnel.BadInput, match="does not cut"):
        live.plot(cut={"y": 2})


def test_the_surface_of_a_cube_has_its_area_and_its_range_of_values() -> None:
    fields = runnel.run(stokes_3d(), {"elements.flow.type": "crouzeix_raviart"}).fields()
    ax = fields.plot_surface("pressure")
    assert ax.figure.axes[1].get_ylim() == pytest.approx((-6, 6))
    sides = runnel.simplices.outer_sides(fields.cells, fields.points)
    a, b, c = runnel.simplices.subdivide(sides, fields.points).swapaxes(0, 1)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(6)


def test_a_pipe_is_drawn_with_its_mirror_image_and_straight_streamlines() -> None:
    result = runnel.run(SOURCE / "tests/cases/pipe.json")
    ax = result.plot("velocity", mirror=True, **greys(1))
    assert shown_at(ax, (0.7, -0.6), 1) == pytest.approx(1 - 0.36, abs=0.02)
    lines = result.plot(streamlines=0.2).collections[-1].get_segments()
    assert len(lines) > 0 and max(np.ptp(line[:, 1]) for line in lines) < 1e-9


def test_swirl_is_a_third_component_even_where_it_is_zero() -> None:
    fields = runnel.run(SOURCE / "tests/cases/pipe.json",
                        {"elements.flow.swirl": True, "monitors": None}).fields()
    assert fields.is_axisymmetric
    assert fields.sample("velocity", [1, 0.5]) == pytest.approx([0.75, 0, 0], abs=1e-10)


def test_a_trace_is_drawn_against_time_or_the_swept_parameter() -> None:
    ax = runnel.run(heating()).plot()
    assert_allclose(ax.lines[0].get_xydata(), np.linspace([0, 0], [1, 1], 5))
    ax = runnel.run(heating(), {"sweep": {"parameter": "q", "values": [2, 6]}}).plot()
    assert_allclose(ax.lines[0].get_ydata()[4:8], [2, np.nan, 0, 1.5])
    swept = runnel.run(poiseuille(), {"sweep": {"parameter": "G", "values": [12, 36]}})
    ax = swept.plot("out.value", ax=plt.subplots()[1])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("G", "out.value")
    assert_allclose(ax.lines[0].get_xydata(), [[12, 1], [36, 3]])
