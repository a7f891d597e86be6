"""An integral controller finds the pressure that holds a sprung wall at a given height."""

import runnel

target, gain, dt = 0.05, 100, 0.04
with runnel.Simulation(runnel.example("spring_wall"), set={"time.end": 24}) as simulation:
    while not simulation.finished:
        error = target - simulation.last["height.value"]
        simulation.set_parameters(P=simulation.parameter("P") + gain * error * dt)
        simulation.step()
    pressure = simulation.parameter("P")

print(f"The pressure settles at {pressure:.3f}.")
simulation.result.plot("height.value").figure.savefig("control.png", dpi=150)
