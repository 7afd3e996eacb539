import json

from matplotlib.figure import Figure

from efd_paper.running.plotted import plotted


def test_rounding_noise_is_not_recorded_but_a_small_unit_is():
    def record(*values):
        figure = Figure()
        figure.subplots().plot(values)
        return json.dumps(plotted(figure)["panels"])

    assert record(1, -3e-18, 0.5) == record(1, 2e-17, 0.5 + 1e-15) != record(1, 1e-4, 0.5)
    assert record(1e-9, 2e-9, 3e-9) != record(1e-9, 2.001e-9, 3e-9)
