"""Measures Runnel against its peers in one run: whole processes, wall time and peak memory."""

import argparse
import csv
import fnmatch
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from catalogue import BENCHMARKS, Benchmark, Peer

HERE = Path(__file__).resolve().parent
CASES = HERE.parent.parent / "cases"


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


def run_peer(peer: Peer) -> Measurement:
    """A small run comes first, so that FEniCSx has compiled its forms."""
    script = [sys.executable, str(HERE / peer.script)]
    measure([*script, *peer.warm_up])
    return measure([*script, *peer.arguments])


def last_value(folder: Path, column: str) -> float:
    with open(folder / "trace.csv", encoding="utf-8") as trace:
        return float(list(csv.DictReader(trace))[-1][column])


def peer_value(output: str, column: int) -> float:
    """From its last row of numbers."""
    rows = [line for line in output.splitlines() if re.fullmatch(r"[-+.,\de ]+", line)]
    return float(re.split("[, ]+", rows[-1].strip())[column])


def against_peer(name: str, peer: Measurement, ours: Measurement, difference: float) -> None:
    """The difference in a probe shows that both have solved the same problem."""
    print(f"  {name:31}{peer.seconds:>9.3f}{peer.megabytes:>7.0f}   "
          f"{peer.seconds / ours.seconds:.1f} times the time; a probe differs by {difference:.0e}",
          flush=True)


def report_peers(benchmark: Benchmark, folder: Path, ours: Measurement) -> None:
    if benchmark.peer is None:
        return
    value = last_value(folder, benchmark.peer.probe)
    peer = run_peer(benchmark.peer)
    against_peer("FEniCSx", peer, ours, abs(value - peer_value(peer.output, benchmark.peer.column)))
    if benchmark.name == "channel":
        peer = measure(["FreeFem++-nw", "-v", "0", str(HERE / "collapsible_channel.edp")])
        against_peer("FreeFEM", peer, ours, abs(value - peer_value(peer.output, 1)))


def report(benchmark: Benchmark, folder: Path, results: dict[str, Measurement]) -> None:
    result = results[benchmark.name]
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    line = (f"{benchmark.name:24}{summary['unknowns']:>9}{result.seconds:>9.3f}"
            f"{result.megabytes:>7.0f}")
    if benchmark.relative_to in results:
        other = results[benchmark.relative_to]
        line += (f"   {result.seconds / other.seconds:.2f} times the time and "
                 f"{result.megabytes / other.megabytes:.2f} times the memory of "
                 f"{benchmark.relative_to}")
    if iterations := summary["solver"]["linear_iterations"]:
        line += f"   {iterations / summary['solver']['linear_solves']:.1f} iterations a solve"
    print(line, flush=True)


def report_kernels(build: Path) -> None:
    """Microseconds a cell, for residual and Jacobian with scatter; see kernels.cpp."""
    def run(name: str, *arguments: str) -> list[float]:
        output = measure([str(build / "tests" / name), *arguments]).output
        return [float(word) for word in output.split()]

    tuned, toolkit = run("kernels")
    scalar, _ = run("kernels_scalar", "tuned")
    print(f"The flow kernel takes {tuned:.2f} us a cell: {scalar / tuned:.2f} times as fast as "
          f"built scalar. As a pointwise weak form it takes {toolkit / tuned:.2f} times as long.")
    hexahedron, gigaflops, gigabytes = run("limits")
    print(f"A hexahedron's residual takes {hexahedron:.2f} us. One core peaks at {gigaflops:.0f} "
          f"GFlop/s, and reads {gigabytes:.0f} GB/s.")


def main() -> None:
    names = [benchmark.name for benchmark in BENCHMARKS] + ["kernels"]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help="may hold *; default: all but the largest")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--list", action="store_true", help="name the benchmarks")
    parser.add_argument("--no-peer", action="store_true", help="leave FEniCSx and FreeFEM out")
    parser.add_argument("--against", type=Path, metavar="RUNNER",
                        help="compare with another build of Runnel, in place of the peers")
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

    print(f"{'':24}{'unknowns':>9}{'seconds':>9}{'MB':>7}", flush=True)
    results: dict[str, Measurement] = {}
    for benchmark in chosen:
        with tempfile.TemporaryDirectory() as folder:
            results[benchmark.name] = run_runnel(runner, benchmark, Path(folder))
            report(benchmark, Path(folder), results)
            if not arguments.no_peer:
                report_peers(benchmark, Path(folder), results[benchmark.name])
    if "kernels" in arguments.names or not arguments.names:
        report_kernels(arguments.build)


if __name__ == "__main__":
    main()
