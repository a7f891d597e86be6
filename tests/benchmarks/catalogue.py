"""What `./dev bench` can run."""

from dataclasses import dataclass, field
from typing import Optional


@dataclass(frozen=True)
class Peer:
    """A FEniCSx script for the same problem. Its output has Runnel's `probe` in `column`."""

    script: str
    arguments: list[str]
    warm_up: list[str]
    probe: str
    column: int


@dataclass(frozen=True)
class Benchmark:
    name: str
    case: str
    changes: list[str] = field(default_factory=list)
    ranks: int = 1
    repeats: int = 5
    relative_to: Optional[str] = None
    on_request: bool = False
    peer: Optional[Peer] = None


def channel_peer(refine: int) -> Peer:
    return Peer("collapsible_channel_dolfinx.py", ["lagged", str(refine)], ["lagged", "1", "1"],
                "inlet.u", 1)


def duct_peer(cells: int) -> Peer:
    return Peer("flow3d_dolfinx.py", ["duct", str(cells)], ["duct", "2", "1"], "inlet.u", 1)


TAYLOR_HOOD = "elements.flow.type=taylor_hood"
LARGE = ["mesh.cells_along=[60,120,120]", "mesh.cells_across=48"]
HARD = ["parameters.A=0.3", "parameters.period=2", "time.dt=0.05"]
HUGE = ["mesh.cells_along=[185,370,370]", "mesh.cells_across=148", "time.steps=5"]
BLOCK = 'solver.linear={"type":"belos","preconditioner":{"type":"block"}}'
CHANNEL = "collapsible_channel"
DUCT = "long/duct_3d"
CAVITY = "long/cavity_3d"

BENCHMARKS = [
    Benchmark("channel", CHANNEL, [TAYLOR_HOOD], peer=channel_peer(1)),
    Benchmark("channel-cr", CHANNEL),
    Benchmark("umfpack", CHANNEL, [TAYLOR_HOOD, 'solver.linear={"type":"direct",'
                                   '"library":"umfpack"}'], relative_to="channel"),
    Benchmark("with-output", CHANNEL, ["output=null"], relative_to="channel-cr"),
    Benchmark("large-motion", CHANNEL, HARD),
    Benchmark("rayleigh", "rayleigh_channel"),
    Benchmark("elastic-wall", "fsi_collapsible_channel", repeats=3),
    Benchmark("adaptive", "adaptive_channel", repeats=3, relative_to="channel-cr"),
    Benchmark("adaptive-every-2", "adaptive_channel", ["adapt.every=2"], repeats=3,
              relative_to="channel-cr"),
    Benchmark("cylinder", "cylinder", repeats=3),
    Benchmark("large", CHANNEL, [TAYLOR_HOOD, *LARGE], repeats=3, relative_to="channel",
              peer=channel_peer(3)),
    Benchmark("large-cr", CHANNEL, LARGE, repeats=3, relative_to="channel-cr"),
    Benchmark("large-2-ranks", CHANNEL, LARGE, ranks=2, repeats=3, relative_to="large-cr"),
    Benchmark("duct", DUCT, repeats=3, peer=duct_peer(8)),
    Benchmark("duct-2-ranks", DUCT, ranks=2, repeats=3, relative_to="duct"),
    Benchmark("cavity", CAVITY, repeats=3,
              peer=Peer("flow3d_dolfinx.py", ["cavity", "16"], ["cavity", "2"], "a.u", 0)),
    Benchmark("duct-12", DUCT, ["parameters.N=12"], repeats=1, on_request=True, peer=duct_peer(12)),
    Benchmark("duct-12-2-ranks", DUCT, ["parameters.N=12"], ranks=2, repeats=1,
              relative_to="duct-12", on_request=True),
    Benchmark("cavity-32", CAVITY, ["parameters.N=32"], repeats=1, relative_to="cavity",
              on_request=True),
    Benchmark("cavity-32-2-ranks", CAVITY, ["parameters.N=32"], ranks=2, repeats=1,
              relative_to="cavity-32", on_request=True),
    Benchmark("cavity-32-re-1000", CAVITY, ["parameters.N=32", "parameters.Re=1000"], repeats=1,
              relative_to="cavity-32", on_request=True),
    Benchmark("cavity-48", CAVITY, ["parameters.N=48"], repeats=1, relative_to="cavity",
              on_request=True),
    Benchmark("cavity-60-2-ranks", CAVITY, ["parameters.N=60"], ranks=2, repeats=1,
              on_request=True),
    Benchmark("cylinder-pulse", "long/cylinder_pulse", repeats=1, on_request=True),
    Benchmark("million", CHANNEL, HUGE, repeats=1, on_request=True),
    Benchmark("million-2-ranks", CHANNEL, HUGE, ranks=2, repeats=1, relative_to="million",
              on_request=True),
    Benchmark("million-output", CHANNEL, [*HUGE, "output=null"], repeats=1, on_request=True),
    Benchmark("million-output-2-ranks", CHANNEL, [*HUGE, "output=null"], ranks=2, repeats=1,
              relative_to="million-output", on_request=True),
    Benchmark("five-million", CHANNEL, ["mesh.cells_along=[340,680,680]", "mesh.cells_across=270",
                                        "time.steps=5"], ranks=2, repeats=1, on_request=True),
]
# Taylor-Hood has fewer unknowns a cell, so it takes finer meshes to reach the same numbers.
BLOCK_CASES: dict[str, list[str]] = {
    "small-th": [TAYLOR_HOOD, "mesh.cells_along=[22,44,44]", "mesh.cells_across=18"],
    "million-th": [TAYLOR_HOOD, "mesh.cells_along=[205,410,410]", "mesh.cells_across=164"],
    "small-cr": [],
    "million-cr": HUGE,
}
BENCHMARKS += [
    Benchmark(f"block-{name}-{ranks}", CHANNEL, [*changes, BLOCK, "time.steps=2"],
              ranks=ranks, repeats=1, on_request=True)
    for name, changes in BLOCK_CASES.items()
    for ranks in [1, 2, 4]
]
