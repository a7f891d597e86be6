"""The pictures of the tutorials on plane channels."""
import functools
from typing import Any

import numpy as np

import runnel
from plotting import COLOURS, EXACT, panels, show_field, solved


def stokes_layer(y: Any, time: Any) -> Any:
    k = np.sqrt(2j * np.pi * 10)
    return (np.exp(2j * np.pi * time) * np.sinh(k * y) / np.sinh(k)).real


def oscillating_wall() -> Any:
    figure, (profiles, errors) = panels(3.3, 1, 2)
    y = np.linspace(0, 1, 101)
    for steps in (50, 60, 70, 80):
        fields = solved("rayleigh_channel", ("time.steps", steps)).fields()
        profiles.plot(stokes_layer(y, fields.time), y, **EXACT)
        profiles.plot(fields.sample("velocity", [(0.5, at) for at in y[::5]])[:, 0], y[::5], "o",
                      markersize=4, label=f"t = {fields.time:g}")
    profiles.set(xlabel="u", ylabel="y", title="Computed (dots) and exact (lines)")
    profiles.legend()
    counts = np.array([20, 40, 80, 160, 320, 640, 1280])
    for cells in (10, 20):
        runs = [runnel.run(runnel.example("rayleigh_channel"), set={
            "time.dt": 2 / count, "time.steps": count, "mesh.cells": [1, cells], "output": []})
            for count in counts.tolist()]
        errors.loglog(2 / counts, [run.trace["error.velocity_l2"].max() for run in runs], "o-",
                      label=f"{cells} cells across")
    errors.loglog([0.01, 0.1], [1e-4, 1e-2], "--", label="slope 2", **EXACT)
    errors.set(xlabel="time step", ylabel="largest error.velocity_l2")
    errors.legend()
    return figure


def traction_channel() -> Any:
    figure, (history, decay) = panels(3.1, 1, 2)
    for name, label, rate in (("traction_channel", "traction", np.pi**2 / 40),
                              ("rayleigh_channel", "moving wall", np.pi**2 / 10)):
        from_rest = solved(name, ("initial", None), ("time.steps", 500)).trace
        periodic = solved(name, ("time.steps", 500)).trace
        time = from_rest["time"]
        transient = np.abs(from_rest["control.u"] - periodic["control.u"])
        history.plot(time, from_rest["control.u"], linewidth=1, label=label)
        decay.semilogy(time, transient, label=label)
        decay.semilogy(time[120:], 2 * transient[-1] * np.exp(rate * (time[-1] - time[120:])),
                       "--", **EXACT)
    history.set(xlabel="t", ylabel="u at (0.5, 0.7)", xlim=(0, 6), title="From rest")
    decay.set(xlabel="t", ylabel="difference from the periodic run",
              title="The transient, and its exact rate (dashed)")
    decay.legend()
    return figure


def collapsible_channel() -> Any:
    result = solved("collapsible_channel")
    figure, (history, profiles) = panels(3.1, 1, 2)
    y = np.linspace(0, 1, 65)
    for name, x in (("inlet", 0), ("outlet", 25)):
        history.plot(result.trace["time"], result.trace[f"{name}.u"], label=name)
        profiles.plot(result.sample("velocity", [(x, at) for at in y])[:, 0], y, label=name)
    profiles.plot(6 * y * (1 - y), y, "--", label="Poiseuille", **EXACT)
    history.set(xlabel="t", ylabel="u at y = 0.5")
    profiles.set(xlabel="u at t = 1.35", ylabel="y")
    profiles.legend()
    return figure


def elastic_wall() -> Any:
    result = solved("fsi_collapsible_channel")
    figure, axes = panels(3.4, 2, 1, sharex=True)
    for ax, frame in zip(axes, (2, -1)):
        fields = result.fields(frame)
        show_field(ax, fields, "velocity", "speed", streamlines=0.7, vmin=0)
        ax.set(aspect="auto", title=f"t = {fields.time:.3g}")
        ax.label_outer()
    return figure


def collapse() -> Any:
    figure, (history, steady) = panels(3, 1, 2)
    trace = solved("fsi_collapsible_channel").trace
    history.plot(trace["time"], trace["wall.y"])
    history.set(xlabel="t", ylabel="height of the wall at s = 5", title="fsi_collapsible_channel")
    trace = solved("steady_collapse").trace
    steady.plot(trace["pressure.value"], trace["wall.y"], "o-")
    steady.set(xlabel="external pressure", ylabel="height of the wall at s = 7",
               title="steady_collapse")
    return figure


def onset_branch() -> Any:
    result = solved("self_excited_channel")
    figure, axes = panels(2.9, 1, 2)
    hopf = result.summary["critical_points"][0]
    for ax, part, label in zip(axes, ("real", "imag"), ("growth rate", "angular frequency")):
        column = result.trace[f"stability.{part}"]
        ax.plot(result.trace["Re"], column, "o-", markersize=4)
        ax.plot(hopf["value"], column[hopf["row"]], "o", label="Hopf point")
        ax.set(xlabel="Re", ylabel=label)
    axes[0].axhline(0, **EXACT)
    axes[0].legend()
    return figure


@functools.cache
def sloshing() -> runnel.Fields:
    """The critical mode, at the phase in which it is fastest in the middle of the inlet."""
    result = solved("self_excited_channel")
    phases = [result.fields(frame, "mode_1") for frame in range(len(result.times("mode_1")))]
    return max(phases, key=lambda fields: float(fields.sample("velocity", (0, 0.5))[0]))


def onset_mode() -> Any:
    figure, ax = panels(2.2)
    size = np.abs(sloshing()["velocity"][:, 0]).max()
    show_field(ax, sloshing(), "velocity", "u of the mode", component=0, cmap="coolwarm",
               vmin=-size, vmax=size)
    ax.set(aspect="auto")
    return figure


def onset_traces() -> Any:
    figure, axes = panels(2.8, 1, 2)
    start = {"results": str(solved("self_excited_channel").folder), "mode": 1, "amplitude": 0.01}
    for ax, reynolds, colour in zip(axes, (140, 185), COLOURS):
        result = runnel.run(runnel.example("self_excited_channel"), set={
            "analysis": None, "parameters.Re": reynolds, "initial": {"from": start}, "output": [],
            "time": {"type": "bdf", "dt": 0.2, "end": 300}})
        result.plot("wall.y", ax=ax, color=colour).set(title=f"Re = {reynolds}", xlabel="t")
    return figure


PICTURES = [oscillating_wall, traction_channel, collapsible_channel, elastic_wall, collapse,
            onset_branch, onset_mode, onset_traces]
