"""Measures Runnel against FreeFEM in one run: whole processes, wall time and peak memory."""

import argparse
import csv
import fnmatch
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

HERE = Path(__file__).resolve().parent
CASES = HERE.parent.parent / "cases"
TAYLOR_HOOD = "elements.flow.type=taylor_hood"


@dataclass(frozen=True)
class Benchmark:
    name: str
    case: str
    changes: list[str] = field(default_factory=list)
    ranks: int = 1
    repeats: int = 5
    relative_to: Optional[str] = None
    on_request: bool = False


LARGE = ["mesh.cells_along=[60,120,120]", "mesh.cells_across=48"]
HARD = ["parameters.A=0.3", "parameters.period=2", "time.dt=0.05"]
HUGE = ["mesh.cells_along=[185,370,370]", "mesh.cells_across=148", "time.steps=5"]
BLOCK = 'solver.linear={"type":"belos","preconditioner":{"type":"block"}}'
CHANNEL = "collapsible_channel"

BENCHMARKS = [
    Benchmark("channel", CHANNEL, [TAYLOR_HOOD]),
    Benchmark("channel-cr", CHANNEL),
    Benchmark("umfpack", CHANNEL, [TAYLOR_HOOD, 'solver.linear={"type":"direct",'
                                   '"library":"umfpack"}'], relative_to="channel"),
    Benchmark("with-output", CHANNEL, ["output=null"], relative_to="channel-cr"),
    Benchmark("large-motion", CHANNEL, HARD),
    Benchmark("rayleigh", "rayleigh_channel"),
    Benchmark("elastic-wall", "fsi_collapsible_channel", repeats=3),
    Benchmark("adaptive", "adaptive_channel", repeats=3),
    Benchmark("cylinder", "cylinder", repeats=3),
    Benchmark("large", CHANNEL, [TAYLOR_HOOD, *LARGE], repeats=3, relative_to="channel"),
    Benchmark("large-cr", CHANNEL, LARGE, repeats=3, relative_to="channel-cr"),
    Benchmark("large-2-ranks", CHANNEL, LARGE, ranks=2, repeats=3, relative_to="large-cr"),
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


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    output: str


def measure(command: list[str]) -> Measurement:
    """Under mpirun, the memory is that of the largest rank."""
    environment = dict(os.environ, OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0)
        output = log.read()
    if status != 0:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    return Measurement(seconds, usage.ru_maxrss / 1024, output)


def command_of(runner: Path, benchmark: Benchmark, folder: Path) -> list[str]:
    command = [str(runner), "run", str(CASES / f"{benchmark.case}.json")]
    if benchmark.ranks > 1:
        command = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n",
                   str(benchmark.ranks), *command]
    for change in ["output=[]", *benchmark.changes]:
        command += ["--set", change]
    return [*command, "--quiet", "--out", str(folder)]


def run_runnel(runner: Path, benchmark: Benchmark, folder: Path) -> Measurement:
    """Returns the run of median time."""
    runs = [measure(command_of(runner, benchmark, folder)) for _ in range(benchmark.repeats)]
    median = statistics.median_low(run.seconds for run in runs)
    return next(run for run in runs if run.seconds == median)


def compare(runners: tuple[Path, Path], benchmark: Benchmark) -> None:
    """Alternates two builds, so that a change in the machine's pace affects both alike."""
    def once(runner: Path) -> Measurement:
        with tempfile.TemporaryDirectory() as folder:
            return measure(command_of(runner, benchmark, Path(folder)))

    pairs = [(once(runners[0]), once(runners[1])) for _ in range(2 * benchmark.repeats - 1)]
    ratio = statistics.median(ours.seconds / other.seconds for ours, other in pairs)
    ours, other = pairs[0]
    print(f"{benchmark.name:24}{ratio:.3f} times the other's time; "
          f"{ours.megabytes:.0f} MB against {other.megabytes:.0f}", flush=True)


def difference_from_peer(peer: Measurement, folder: Path) -> float:
    """In the inlet velocity: both must have solved the same problem."""
    theirs = [float(line.split()[1]) for line in peer.output.splitlines() if line.strip()]
    with open(folder / "trace.csv", encoding="utf-8") as trace:
        ours = [float(row["inlet.u"]) for row in csv.DictReader(trace)][1:]
    return max(abs(a - b) for a, b in zip(theirs, ours, strict=True))


def report(benchmark: Benchmark, folder: Path, results: dict[str, Measurement]) -> None:
    result = results[benchmark.name]
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    line = (f"{benchmark.name:24}{summary['unknowns']:>9}{result.seconds:>9.3f}"
            f"{result.megabytes:>7.0f}")
    if "FreeFEM" in results:
        line += f"{results['FreeFEM'].seconds / result.seconds:>15.1f}"
    if benchmark.relative_to in results:
        other = results[benchmark.relative_to]
        line += (f"   {result.seconds / other.seconds:.2f} times the time and "
                 f"{result.megabytes / other.megabytes:.2f} times the memory of "
                 f"{benchmark.relative_to}")
    if iterations := summary["solver"]["linear_iterations"]:
        line += f"   {iterations / summary['solver']['linear_solves']:.1f} iterations a solve"
    if benchmark.name == "channel" and "FreeFEM" in results:
        line += f"   inlet u within {difference_from_peer(results['FreeFEM'], folder):.0e} of it"
    print(line, flush=True)


def report_kernels(build: Path) -> None:
    """Microseconds a cell, for residual and Jacobian with scatter; see kernels.cpp."""
    def run(name: str) -> list[float]:
        return [float(word) for word in measure([str(build / "tests" / name)]).output.split()]

    tuned, toolkit = run("kernels")
    scalar, _ = run("kernels_scalar")
    print(f"The flow kernel takes {tuned:.2f} us a cell: {scalar / tuned:.2f} times as fast as "
          f"built scalar. As a pointwise weak form it takes {toolkit / tuned:.2f} times as long.")


def main() -> None:
    names = [benchmark.name for benchmark in BENCHMARKS] + ["kernels"]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help="may hold *; default: all but the largest")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--list", action="store_true", help="name the benchmarks")
    parser.add_argument("--no-peer", action="store_true", help="leave FreeFEM out")
    parser.add_argument("--against", type=Path, metavar="RUNNER",
                        help="compare with another build of Runnel, in place of the peer")
    arguments = parser.parse_args()
    if arguments.list:
        print("\n".join(names))
        return
    if unknown := [pattern for pattern in arguments.names if not fnmatch.filter(names, pattern)]:
        parser.error(f"unknown: {', '.join(unknown)}. Choose from: {', '.join(names)}")
    arguments.names = [name for pattern in arguments.names
                       for name in fnmatch.filter(names, pattern)]

    chosen = [benchmark for benchmark in BENCHMARKS
              if benchmark.name in arguments.names or not (arguments.names or benchmark.on_request)]
    runner = arguments.build / "bin" / "runnel"
    if arguments.against:
        for benchmark in chosen:
            compare((runner, arguments.against), benchmark)
        return

    print(f"{'':24}{'unknowns':>9}{'seconds':>9}{'MB':>7}{'times FreeFEM':>15}", flush=True)
    results: dict[str, Measurement] = {}
    if not arguments.no_peer:
        peer = measure(["FreeFem++-nw", "-v", "0", str(HERE / "collapsible_channel.edp")])
        results["FreeFEM"] = peer
        print(f"{'FreeFEM':33}{peer.seconds:>9.3f}{peer.megabytes:>7.0f}{1:>15.1f}", flush=True)
    for benchmark in chosen:
        with tempfile.TemporaryDirectory() as folder:
            results[benchmark.name] = run_runnel(runner, benchmark, Path(folder))
            report(benchmark, Path(folder), results)
    if "kernels" in arguments.names or not arguments.names:
        report_kernels(arguments.build)


if __name__ == "__main__":
    main()
