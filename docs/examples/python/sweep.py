"""The pressure that drives a flow through a stenosis, for several Reynolds numbers."""

import matplotlib.pyplot as plt

import runnel

figure, (curves, picture) = plt.subplots(2, figsize=(8, 5), constrained_layout=True)
for reynolds in (10, 30, 100):
    result = runnel.run(runnel.example("stenosis"), set={"parameters.Re": reynolds})
    axis = [(x / 10, 0) for x in range(-30, 91)]
    pressure = result.sample("pressure", axis)
    curves.plot([x for x, _ in axis], pressure, label=f"Re = {reynolds}")
    print(f"Re = {reynolds}: the inlet's pressure is {result.trace['inlet.p'][-1]:.4f}")
curves.set(xlabel="x", ylabel="pressure on the axis")
curves.legend()
result.plot("velocity", mirror=True, streamlines=0.6, ax=picture)
figure.savefig("sweep.png", dpi=150)
