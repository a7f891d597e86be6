"""The pictures of the tutorials on pipes, arteries, bodies in a stream and the liquid thread."""
import functools
from typing import Any

import numpy as np

import runnel
from plotting import EXACT, panels, show_field, solved


def cylinder() -> Any:
    fields = solved("cylinder").fields()
    figure, (speed, pressure) = panels(4.4, 2, 1, sharex=True)
    show_field(speed, fields, "velocity", "speed (m/s)", streamlines=1)
    show_field(pressure, fields, "pressure", "pressure (Pa)", cmap="coolwarm")
    for ax in (speed, pressure):
        ax.set(xlim=(0, 1.5))
        ax.label_outer()
    return figure


def stenosis() -> Any:
    result = runnel.run(runnel.example("stenosis"),
                        set={"monitors.shear": {"type": "wall_shear", "on": "top"}})
    figure, (speed, shear) = panels(3.8, 2, 1, sharex=True)
    show_field(speed, result.fields(), "velocity", "speed", mirror=True, streamlines=1)
    speed.set(aspect="auto", xlabel="")
    wall = result.profile("shear")
    shear.plot(wall["x"], wall["shear_x"])
    shear.axhline(0, **EXACT)
    shear.set(xlabel="x", ylabel="wall shear, along x")
    return figure


def bend() -> Any:
    fields = solved("bend").fields()
    figure, (plane, section) = panels(3.6, 1, 2)
    show_field(plane, fields, "velocity", "speed", vmin=0, vmax=2)
    plane.plot([1.5, 2.5], [2, 2], color="#d55e00")
    plane.set(title="The plane z = 0")
    show_field(section, fields, "velocity", "speed", cut={"y": 2}, streamlines=1.2, vmin=0, vmax=2)
    section.set(title="The section y = 2")
    return figure


def flag() -> Any:
    figure, ax = panels(2.8)
    show_field(ax, solved("flag", ("refine", None)).fields(), "velocity", "speed (m/s)", mesh=True)
    ax.set(xlim=(0, 1.1))
    return figure


@functools.cache
def fluttering() -> runnel.Result:
    """The long case, with a longer step, and only until the swing has settled."""
    return runnel.run(runnel.example("fluttering_flag"), set={
        "time.dt": 0.01, "time.end": 5, "statistics": None,
        "output": [{"type": "vtk", "every": 4}]})


def flag_at_full_swing() -> runnel.Fields:
    heights = fluttering().trace["tip.dy"][::4]
    return fluttering().fields(int(np.argmax(heights)))


def flutter() -> Any:
    figure, (speed, tip) = panels(4.4, 2, 1, gridspec_kw={"height_ratios": (3, 2)})
    show_field(speed, flag_at_full_swing(), "velocity", "speed (m/s)")
    speed.set(xlim=(0, 1.5))
    tip.plot(fluttering().trace["time"], 1000 * fluttering().trace["tip.dy"], linewidth=1)
    tip.set(xlabel="t (s)", ylabel="the tip's dy (mm)")
    return figure


def necking() -> runnel.Result:
    return solved("jet", ("initial.displacement.1", "0.05*y*cos(k*x)"), ("time.end", 10))


def thread_growth() -> Any:
    trace = solved("jet").trace
    time, height = trace["time"], trace["crest.dy"]
    figure, ax = panels(2.7)
    ax.semilogy(time[::10], height[::10], "o", markersize=4, label="computed")
    ax.semilogy(time, height[-1] * np.exp(0.2804 * (time - time[-1])), label="exp(0.2804 t)",
                **EXACT)
    ax.set(xlabel="t", ylabel="crest.dy")
    ax.legend()
    return figure


def thread() -> Any:
    figure, axes = panels(2.6, 1, 3, sharey=True)
    top = np.linalg.norm(necking().fields()["velocity"], axis=1).max()
    for ax, frame in zip(axes, (10, 17, 20)):
        fields = necking().fields(frame)
        fields.plot("velocity", ax=ax, mirror=True, mesh=True, colorbar=False, vmin=0, vmax=top)
        ax.set(title=f"t = {fields.time:.3g}", ylim=(-1.8, 1.8))
        ax.label_outer()
    figure.colorbar(axes[-1].collections[0], ax=axes, label="speed", shrink=0.8)
    return figure


def draw_artery(ax: Any, **options: Any) -> None:
    solved("bifurcation").fields().plot_surface("tawss", ax=ax, vmin=0, clip_on=False, **options)
    ax.view_init(60, -100)
    ax.set_axis_off()
    ax.set_box_aspect(ax.get_box_aspect(), zoom=1.45)


def artery() -> Any:
    figure, (unused, flows) = panels(3.3, 1, 2, gridspec_kw={"width_ratios": (3, 2)})
    unused.remove()
    ax = figure.add_subplot(unused.get_subplotspec(), projection="3d")
    draw_artery(ax)
    trace = solved("bifurcation").trace
    for name in ("upper", "lower"):
        flows.plot(trace["time"], trace[f"{name}.value"], label=name)
    flows.set(xlabel="t (s)", ylabel="flow rate (cm³/s)")
    flows.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2)
    return figure


PICTURES = [cylinder, stenosis, bend, flag, flutter, thread_growth, thread, artery]
