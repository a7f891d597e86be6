"""The scripts in docs/examples/python, and the code on the manual's page."""

import re
import runpy
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pytest

from support import SOURCE


def run_example(name: str) -> dict[str, Any]:
    return runpy.run_path(str(SOURCE / "docs/examples/python" / name))


def test_the_sweep_draws_pressures_above_those_of_a_plain_pipe() -> None:
    lines = run_example("sweep.py")["curves"].lines
    assert plt.imread("sweep.png").std() > 0.1
    for reynolds, line in zip((10, 30, 100), lines, strict=True):
        gradient = 32 / reynolds  # Poiseuille's, which also holds well before the stenosis.
        pressure = line.get_ydata()
        assert pressure[0] - pressure[10] == pytest.approx(gradient, rel=0.01)
        assert pressure[0] - pressure[-1] > 1.5 * 12 * gradient


def test_the_optimiser_lowers_the_drop_to_that_of_a_straight_channel() -> None:
    names = run_example("optimise.py")
    straight = 12 * 4
    assert names["drops"][0] > 1.2 * straight
    # Near the open ends, a slightly wavy wall does a little better still.
    assert 0.99 * straight < names["best"].fun <= straight
    assert abs(names["best"].x).max() < 0.05


def test_the_controller_finds_the_pressure_that_balances_the_spring() -> None:
    assert run_example("control.py")["pressure"] == pytest.approx(3 / 4 * 400 * 0.05, rel=1e-3)
    assert Path("control.png").exists()


def test_the_code_of_the_manual_runs_or_is_quoted_from_an_example() -> None:
    examples = "".join(file.read_text() for file in SOURCE.glob("docs/examples/python/*.py"))
    names: dict[str, Any] = {}
    for block in re.findall(r"```python\n(.*?)```", (SOURCE / "docs/python.md").read_text(), re.S):
        if block not in examples:
            exec(block, names)
    assert names["result"].status == "done"
