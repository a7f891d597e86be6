"""Stepping, and changing parameters between steps."""

import pytest
from numpy.testing import assert_allclose

import runnel
from support import heating, poiseuille


def test_a_parameter_acts_from_the_next_step_and_survives_a_resume() -> None:
    with runnel.Simulation(heating(), out="out") as simulation:
        simulation.step()
        simulation.set_parameters(q=5)
        simulation.step()
        assert (simulation.time, simulation.parameter("q")) == (0.5, 5)
        assert simulation.sample("temperature", [0.1, 0.2]) == pytest.approx(1.5)
        assert list(simulation.last.values()) == pytest.approx([0.5, 1.5])
        assert not simulation.finished
    assert simulation.result.status == "stopped"
    with pytest.raises(runnel.BadInput, match="has ended"):
        simulation.step()
    resumed = runnel.run(heating(), out="out", resume=True)
    assert_allclose(resumed.to_pandas().iloc[:, 1], [0, 0.25, 1.5, 2.75, 4])


@pytest.mark.parametrize("values, message", [
    ({"qq": 2}, 'Did you mean "q"'),
    ({"q": 3, "spare": 1}, "nothing in the case uses spare"),
    ({"q": 3, "n": 3}, "other cells"),
    ({"q": 3, "n": -1}, "mesh.cells"),
    ({"q": float("inf")}, "finite"),
    ({"q": "much"}, "take numbers"),
])
def test_a_refused_change_changes_nothing(values: dict[str, float], message: str) -> None:
    with runnel.Simulation(heating()) as simulation:
        simulation.step()
        with pytest.raises(runnel.BadInput, match=message):
            simulation.set_parameters(**values)
        simulation.step()
        assert_allclose(simulation.fields()["temperature"], 0.5)


@pytest.mark.parametrize("analysis", [None, {"type": "sensitivity", "parameters": ["G"]}])
def test_a_steady_case_is_solved_again_after_each_change(analysis: object) -> None:
    with runnel.Simulation(poiseuille(), {"analysis": analysis}) as simulation:
        for gradient in (12, 36, 36, 6):
            simulation.set_parameters(G=gradient)
            assert not simulation.finished
            simulation.step()
            assert simulation.finished
    assert_allclose(simulation.trace["out.value"], [1, 3, 3, 0.5])
    assert simulation.result.status == "done"
    assert simulation.result.sample("pressure", [1, 0.5], frame=1) == pytest.approx(36)
    if analysis:
        assert_allclose(simulation.trace["d(out.value)/d(G)"], 1 / 12, rtol=1e-6)


def test_a_sweep_keeps_its_own_parameters() -> None:
    with runnel.Simulation(heating(), {"sweep": {"parameter": "q", "values": [1, 2]}}) as swept:
        with pytest.raises(runnel.BadInput, match="a sweep"):
            swept.set_parameters(q=3)


def test_two_simulations_go_side_by_side_but_not_into_one_folder() -> None:
    slow = runnel.Simulation(heating(), out="out")
    fast = runnel.Simulation(heating(), {"parameters.q": 2})
    with pytest.raises(runnel.WriteFailed, match="another run"):
        runnel.run(heating(), out="out")
    while not slow.finished:
        slow.step()
        fast.step()
    assert runnel.load("out").status == "unfinished"
    assert_allclose(slow.finish().fields()["temperature"], 1)
    assert_allclose(fast.finish().fields()["temperature"], 2)
