"""Running a case, and what its result holds."""

import html
import os
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose

import runnel
from support import SOURCE, heating, poiseuille


def test_a_shipped_case_gives_the_trace_of_oomph_lib() -> None:
    assert runnel.examples()["rayleigh_channel"] == "Channel with an oscillating wall"
    result = runnel.run(runnel.example("rayleigh_channel"), set={"time.steps": np.int64(40)})
    reference = pandas.read_csv(SOURCE / "tests/reference/rayleigh_TH_exact.csv")
    assert_allclose(result.trace["control.u"], reference["u"][:41], atol=1e-8)
    assert (result.status, result.summary["unknowns"]) == ("done", 415)
    assert result.summary["version"] == runnel.__version__
    assert_allclose(result.to_pandas()["time"], np.linspace(0, 1, 41))
    assert html.escape((result.folder / "report.html").read_text()) in result.report()._repr_html_()


def test_the_paths_of_a_dict_start_at_the_working_folder() -> None:
    Path("gradient.csv").write_text("0,0\n2,48\n")
    case = poiseuille() | {"tables": {"G_of": {"file": Path("gradient.csv")}}}
    result = runnel.run(case, {"boundary_conditions.1.pressure": "2*G_of(1)", "output": []})
    assert result.trace["out.value"] == pytest.approx([24 / 12])
    with pytest.raises(runnel.BadInput, match='"vtk" writer'):
        result.fields()


def test_temporary_files_last_as_long_as_the_result_unless_saved() -> None:
    result = runnel.run(poiseuille())
    folder = result.folder
    result.save("kept")
    with pytest.raises(runnel.WriteFailed, match="exists"):
        result.save("kept")
    del result
    assert not folder.exists() and os.listdir() == ["kept"]
    assert runnel.load("kept").sample("velocity", [1, 0.5]) == pytest.approx([1, 0])


def test_a_result_keeps_its_own_fields_when_the_folder_is_used_again() -> None:
    first, second = (runnel.run(poiseuille(), {"parameters.G": G}, out="out") for G in (8, 16))
    assert first.sample("pressure", [1, 0.5]) == pytest.approx(8)
    assert second.sample("pressure", [1, 0.5]) == pytest.approx(16)
    shutil.rmtree("out")
    runnel.run(poiseuille(), out="out")
    with pytest.raises(runnel.BadInput, match="removed"):
        second.fields()


def test_the_frames_of_a_sweep_are_found_by_series() -> None:
    result = runnel.run(heating(), {"sweep": {"parameter": "q", "values": [2, 6]}})
    assert_allclose(result.times(), [0, 0.25, 0.5, 0.75, 1])
    assert_allclose(result.fields(2, series=0)["temperature"], 1)
    assert_allclose(result.fields()["temperature"], 6)


def test_a_profile_is_a_table() -> None:
    wall = {"type": "wall_shear", "on": "bottom"}
    profile = runnel.run(poiseuille(), {"monitors.wall": wall}).profile("wall")
    assert_allclose(profile["x"], np.linspace(0, 2, 9))
    assert_allclose(profile["shear_x"], 4)


def test_the_heat_equation_has_its_eigenvalues_and_mode() -> None:
    result = runnel.run(heating(), {
        "parameters.n": 12, "mesh.cells.1": 12, "analysis": {"type": "stability", "count": 3},
        "boundary_conditions": [{"type": "dirichlet", "on": "all", "temperature": 0}]})
    assert_allclose(result.eigenvalues, -np.pi**2 * np.array([2, 5, 5]), rtol=1e-3)
    mode = result.fields(0, "mode_1")
    assert_allclose(mode["temperature"] / mode.sample("temperature", [0.5, 0.5]),
                    np.sin(np.pi * mode.points).prod(axis=1), atol=1e-3)


@pytest.mark.parametrize("arguments, message", [
    ({"case": "absent.json"}, "absent.json: cannot read the case"),
    ({"case": 3}, "a path or a dict"),
    ({"set": {"mesh.cels": [2, 2]}}, 'Did you mean "cells"'),
    ({"set": ["mesh.cells=[2,2]"]}, "`set` is a dict"),
    ({"set": {"parameters.G": float("nan")}}, "set parameters.G"),
    ({"set": {"parameters.G": {1, 2}}}, "cannot hold a set"),
    ({"plugin_path": ["absent"]}, "no such folder"),
    ({"resume": True, "out": None}, "needs `out`"),
])
def test_bad_input_is_an_exception_and_writes_nothing(arguments: Any, message: str) -> None:
    with pytest.raises(runnel.BadInput, match=message):
        runnel.run(**({"case": poiseuille(), "out": "out"} | arguments))
    assert os.listdir() == []


def test_wrong_names_get_the_nearest_one() -> None:
    result = runnel.run(poiseuille())
    with pytest.raises(KeyError, match='Did you mean "out.value"'):
        result.trace["out.valu"]
    with pytest.raises(runnel.UnknownName, match='Did you mean "velocity"'):
        result.plot("velocty")
    with pytest.raises(runnel.BadInput, match='Did you mean "cylinder"'):
        runnel.example("cylindre")
    with pytest.raises(runnel.BadInput, match="no folder of results"):
        runnel.load(".")
    frame = result.folder / "fields/frame_00000.vtu"
    frame.write_bytes(frame.read_bytes()[:-200])
    with pytest.raises(runnel.BadInput, match="frame_00000.vtu: this frame is missing or damaged"):
        result.fields()


def test_a_failed_run_leaves_its_result_and_the_next_run_works() -> None:
    with pytest.raises(runnel.SolveFailed, match="step 3") as failure:
        runnel.run(heating(), {"elements.heat.source": "t < 0.6 ? 1 : sqrt(-1)"}, out="out")
    left = failure.value.result
    assert left is not None and left.status == "failed"
    assert_allclose(left.trace["time"], [0, 0.25, 0.5])
    assert "temperature" in left.fields("failed")
    assert_allclose(runnel.run(heating(), out="out").fields()["temperature"], 1)
    with pytest.raises(runnel.WriteFailed):
        runnel.run(heating(), out="out/trace.csv/below")
