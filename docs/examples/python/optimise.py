"""Shapes the wall of a channel of given area, so that the pressure drop is least."""

from collections.abc import Sequence

from scipy.optimize import minimize

import runnel

# The wall is at y = 1 + a sin(2 pi x/4) + b sin(4 pi x/4), which keeps the area.
case = {
    "parameters": {"a": 0.3, "b": -0.2},
    "mesh": {"type": "rectangle", "size": [4, 1], "cells": [32, 6]},
    "node_update": {"type": "prescribed", "displacement": [0, "y*(a*sin(pi*x/2) + b*sin(pi*x))"]},
    "elements": {"flow": {"type": "taylor_hood", "Re": 10}},
    "boundary_conditions": [
        {"type": "dirichlet", "on": "left", "velocity": ["6*y*(1 - y)", 0]},
        {"type": "no_slip", "on": ["bottom", "top"]},
        {"type": "outflow", "on": "right"},
    ],
    "monitors": {"inlet": {"type": "probe", "at": [0, 0.5]}},
    "analysis": {"type": "sensitivity", "parameters": ["a", "b"]},
}

with runnel.Simulation(case) as simulation:
    def drop_and_gradient(shape: Sequence[float]) -> tuple[float, list[float]]:
        simulation.set_parameters(a=shape[0], b=shape[1])
        simulation.step()
        row = simulation.last
        return row["inlet.p"], [row["d(inlet.p)/d(a)"], row["d(inlet.p)/d(b)"]]

    best = minimize(drop_and_gradient, [0.3, -0.2], jac=True, bounds=[(-0.35, 0.35)] * 2)

drops = simulation.result.trace["inlet.p"]
print(f"The pressure drop falls from {drops[0]:.2f} to {best.fun:.2f} in {len(drops)} solves.")
print("a = {:.4f}, b = {:.4f}".format(*best.x))
