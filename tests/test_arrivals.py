import numpy as np
import pytest
from scipy.integrate import quad

import lagpsa as lp

PROFILES = [lp.Sinusoid(3, 2), lp.Sinusoid(1, 1, 168), lp.StepRates([3, 0, 9, 6], 12)]


@pytest.mark.parametrize("arrivals", PROFILES)
@pytest.mark.parametrize("t", [-5.5, 0, 7.25, 400])
def test_offered_load_is_the_arrivals_still_in_service(arrivals, t):
    jumps = (t - 3 * np.arange(-200, 200)).round(9)
    jumps = jumps[(jumps > 0) & (jumps < 70)]
    expected, _ = quad(
        lambda age: arrivals.rate(t - age) * np.exp(-0.5 * age), 0, 70, points=jumps, limit=500
    )
    assert arrivals.offered_load(t, 0.5) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("arrivals", PROFILES)
def test_cumulative_is_the_integral_of_the_rate(arrivals):
    expected, _ = quad(arrivals.rate, -2, 31, points=range(0, 31, 3))
    assert arrivals.cumulative(31) - arrivals.cumulative(-2) == pytest.approx(expected)


@pytest.mark.parametrize("arrivals", PROFILES)
def test_a_number_gives_a_float_and_an_array_keeps_its_shape(arrivals):
    assert type(arrivals.rate(np.int64(3))) is type(arrivals.offered_load(3, 1)) is float
    assert arrivals.offered_load(np.zeros((2, 3)), 1).shape == (2, 3)


def test_equations_6_7_and_9():
    day, lag = lp.Sinusoid(1, 1), lp.infinite_server_lag(0.25)
    assert lag == pytest.approx(3.088, abs=5e-4)
    top = 4 + 4 / np.sqrt(1 + (2 * np.pi / 24 / 0.25) ** 2)
    assert day.offered_load(6 + lag, 0.25) == pytest.approx(top)
    assert day.rate(6 + lag) / 0.25 == pytest.approx(top)
    assert lp.infinite_server_lag(1e-9) == pytest.approx(6)


def test_a_step_owns_its_start_however_the_time_was_rounded():
    day = lp.StepRates(np.arange(288))
    for starts in (np.arange(288) / 12, np.arange(288) * (1 / 12) - 48):
        assert day.rate(starts).tolist() == list(range(288))
    assert day.rate(-1e-20) == day.rate(24) == 0


@pytest.mark.parametrize(
    ("rates", "times"),
    [([3, 9, 6], (12,)), ([0, 4, 4, 0], (12,)), ([4, 0, 4, 4], (21,)), ([5, 1, 5, 1], (3, 15))],
)
def test_steps_peak_in_the_middle_of_the_highest(rates, times):
    assert lp.StepRates(rates).peak_times == pytest.approx(times)
