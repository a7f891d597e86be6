"""The small pictures of the README."""
from typing import Any

import matplotlib.pyplot as plt

import runnel
from plotting import solved
from vessels_and_bodies import draw_artery, flag_at_full_swing, necking


def thumbnail(fields: runnel.Fields, limits: tuple[float, float, float, float],
              **options: Any) -> Any:
    """The speed within the limits of x and y, which fill the picture."""
    figure = plt.figure(figsize=(3, 1.5), constrained_layout=False)
    ax = fields.plot("velocity", ax=figure.add_axes([0, 0, 1, 1]), colorbar=False, **options)
    ax.set(aspect="auto", xlim=limits[:2], ylim=limits[2:])
    ax.set_axis_off()
    return figure


def gallery_channel() -> Any:
    return thumbnail(solved("fsi_collapsible_channel").fields(2), (0, 25, -0.1, 1.1),
                     streamlines=0.6)


def gallery_flag() -> Any:
    return thumbnail(flag_at_full_swing(), (0.08, 0.9, 0, 0.41))


def gallery_stenosis() -> Any:
    return thumbnail(solved("stenosis").fields(), (-2, 6, -0.6, 0.6), mirror=True, streamlines=0.9)


def gallery_bend() -> Any:
    return thumbnail(solved("bend").fields(), (0.95, 3.05, -0.525, 0.525), cut={"y": 2},
                     streamlines=0.8)


def gallery_thread() -> Any:
    return thumbnail(necking().fields(), (-1.3, 5.9, -1.8, 1.8), mirror=True, mesh=True)


def gallery_artery() -> Any:
    figure = plt.figure(figsize=(3, 1.5), constrained_layout=False)
    draw_artery(figure.add_axes([0, -0.2, 0.95, 1.25], projection="3d"), colorbar=False)
    return figure


PICTURES = [gallery_channel, gallery_flag, gallery_stenosis, gallery_bend, gallery_thread,
            gallery_artery]
