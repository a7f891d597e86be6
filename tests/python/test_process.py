"""What needs a process of its own: signals, MPI, imports and memory."""

import os
import signal
from pathlib import Path

import pytest

from support import output_of, start_script


def test_ctrl_c_stops_a_run_that_can_then_be_resumed(tmp_path: Path) -> None:
    process = start_script("""
        import os, signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)

        def interrupt_once_under_way():
            while not os.path.exists("out/trace.csv") or os.path.getsize("out/trace.csv") < 200:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt_once_under_way).start()
        try:
            runnel.run(heating(), {"time.steps": 10**8}, out="out")
        except KeyboardInterrupt as stop:
            assert stop.result.status == "stopped"
            steps = stop.result.summary["steps"] + 3
        result = runnel.run(heating(), {"time.steps": steps}, out="out", resume=True)
        assert np.allclose(result.fields()["temperature"], steps / 4)
        assert "resumed" in str(result.summary["notes"])
        assert not {"matplotlib", "pandas", "vtk"} & set(sys.modules)
        """, tmp_path)
    assert "Stopping after this step" in output_of(process)


def test_a_second_ctrl_c_gives_a_long_step_up(tmp_path: Path) -> None:
    process = start_script("""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        simulation = runnel.Simulation(runnel.example("driven_cavity"), {
            "mesh.cells": [64, 64], "elements.flow.Re": 5000, "sweep": None, "output": []})
        signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        try:
            simulation.step()
        except KeyboardInterrupt:
            print(simulation.result.summary["message"])
        print("then", round(runnel.run(poiseuille()).trace["out.value"][0], 6))
        """, tmp_path)
    assert process.stdout is not None
    while "Stopping" not in (line := process.stdout.readline()):
        assert line
    process.send_signal(signal.SIGINT)
    output = output_of(process)
    assert "the step was interrupted" in output and "then 0.666667" in output


def test_all_ranks_get_the_results_and_the_errors(tmp_path: Path) -> None:
    output = output_of(start_script("""
        assert runnel.ranks() == 3
        try:
            runnel.run(heating(), {"elements.heat.source": "t > 0.6 && x > 0.9 ? sqrt(-1) : 1"})
        except runnel.SolveFailed as failure:
            print("left_" + failure.result.status)
        with runnel.Simulation(stokes_3d()) as simulation:
            simulation.step()
            live = simulation.fields()
        for fields in (live, simulation.result.fields()):
            assert len(fields.cells["hexahedron"]) == 8
            pressures = fields.sample("pressure", [[0.1, 0.2, 0.3], [0.9, 1, 0.6]])
            assert np.allclose(pressures, [-3.6, 4])
        unfinished = runnel.Simulation(heating())
        """, tmp_path, ranks=3))
    assert output.count("left_failed") == 3
    assert os.listdir() == ["script.py"]


def test_a_process_that_has_run_a_case_can_start_mpirun(tmp_path: Path) -> None:
    assert output_of(start_script("""
        import os, subprocess
        runnel.run(poiseuille())
        subprocess.run([os.environ.get("MPIEXEC", "mpirun"), "--allow-run-as-root", "-n", "1",
                        "echo", "started"], check=True)
        """, tmp_path)) == "started\n"


@pytest.mark.slow
def test_an_exception_on_one_rank_ends_the_job(tmp_path: Path) -> None:
    assert "ZeroDivisionError" in output_of(start_script("""
        with runnel.Simulation(heating()) as simulation:
            1 / runnel.rank()
            simulation.step()
        """, tmp_path, ranks=2), succeeds=False)


@pytest.mark.slow
@pytest.mark.parametrize("first", ["from mpi4py import MPI", "runnel.rank()"])
def test_mpi4py_may_start_before_or_after(first: str, tmp_path: Path) -> None:
    assert output_of(start_script(f"""
        {first}
        from mpi4py import MPI
        print(round(MPI.COMM_WORLD.allreduce(runnel.run(poiseuille()).trace["out.value"][0]), 3))
        """, tmp_path, ranks=2)).count("1.333") == 2


@pytest.mark.slow
@pytest.mark.parametrize("work", [
    "runnel.run(poiseuille()).fields()",
    "runnel.run(runnel.example('spring_wall'), {'time.end': 0.08})",
    "raises(runnel.SolveFailed, runnel.run, heating(), {'elements.heat.source': 'sqrt(0.3 - t)'})",
    "simulation.set_parameters(P=count % 30); simulation.step()",
])
def test_a_thousand_rounds_do_not_grow_the_process(work: str, tmp_path: Path) -> None:
    output = output_of(start_script(f"""
        import os
        from pytest import raises
        simulation = runnel.Simulation(runnel.example("spring_wall"),
                                       {{"time.end": 100, "output": []}})
        for count in range(1101):
            {work}
            if count in (100, 1100):
                with open("/proc/self/statm") as sizes:
                    print(sizes.read().split()[1], len(os.listdir("/proc/self/fd")))
        """, tmp_path))
    pages, files, later_pages, later_files = map(int, output.split())
    growth = (later_pages - pages) * os.sysconf("SC_PAGESIZE")
    print(f"It grew by {growth} bytes.")
    assert growth < 2e6
    assert later_files == files
