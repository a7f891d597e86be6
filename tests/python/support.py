"""Cases with exact solutions, and a way to run a script in a process of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2]
Case = dict[str, Any]


def poiseuille() -> Case:
    """u = G y (1 - y)/2 and p = G (2 - x), which the elements hold exactly."""
    return {
        "parameters": {"G": 8},
        "mesh": {"type": "rectangle", "size": [2, 1], "cells": [4, 3]},
        "elements": {"flow": {"type": "taylor_hood", "Re": 10}},
        "boundary_conditions": [{"type": "no_slip", "on": ["bottom", "top"]},
                                {"type": "outflow", "on": "left", "pressure": "2*G"},
                                {"type": "outflow", "on": "right"}],
        "monitors": {"out": {"type": "flow_rate", "on": "right"}},
    }


def heating() -> Case:
    """An insulated square, in which dT/dt = q. Implicit Euler steps are exact for it."""
    return {
        "parameters": {"q": 1, "n": 2, "spare": 0},
        "mesh": {"type": "rectangle", "cells": ["n", 2]},
        "elements": {"heat": {"type": "heat", "source": "q"}},
        "time": {"type": "bdf", "order": 1, "dt": 0.25, "steps": 4},
        "monitors": {"mid": {"type": "probe", "at": [0.5, 0.5]}},
    }


def stokes_3d() -> Case:
    """The velocity is (y^2 + z^2, z^2 + x^2, x^2 + y^2), and the pressure 4 (x + y + z) - 6."""
    return {
        "coordinates": "3d",
        "mesh": {"type": "box", "cells": [2, 2, 2], "grading": [2, 1, 0.5]},
        "elements": {"flow": {"type": "taylor_hood", "Re": 0}},
        "boundary_conditions": [{"type": "dirichlet", "on": "all",
                                 "velocity": ["y^2 + z^2", "z^2 + x^2", "x^2 + y^2"]}],
    }


def start_script(text: str, folder: Path, ranks: int = 1) -> "subprocess.Popen[str]":
    """The script can use `runnel`, `np` and this module's cases."""
    script = folder / "script.py"
    script.write_text(f"import sys\nsys.path.append({str(Path(__file__).parent)!r})\n"
                      "import numpy as np\nimport runnel\nfrom support import *\n"
                      + textwrap.dedent(text))
    launcher = [os.environ.get("MPIEXEC", "mpirun"), "--allow-run-as-root", "--oversubscribe",
                "-n", str(ranks)] if ranks > 1 else []
    return subprocess.Popen([*launcher, sys.executable, "-u", script], cwd=folder, text=True,
                            env=dict(os.environ), stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def output_of(process: "subprocess.Popen[str]", succeeds: bool = True) -> str:
    try:
        output = process.communicate(timeout=240)[0]
    finally:
        process.terminate()
    assert (process.returncode == 0) == succeeds, output
    return output
