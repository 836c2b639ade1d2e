import numpy as np
import pytest
from cases import TIMES, queues
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

import lagpsa as lp
from lagpsa.exact.limits import MOST_TICKS
from lagpsa.exact.uniformization import tick_weights


@given(queues())
def test_the_distribution_sums_to_one_and_gives_the_measures(queue):
    exact = lp.solve(queue)
    p, n = exact.distribution(TIMES), np.arange(exact.states)
    assert p.min() >= 0
    assert p.sum(axis=1) == pytest.approx(1, abs=1e-12)
    delay = (p * (n >= queue.servers_at(TIMES)[:, None])).sum(axis=1)
    assert exact.delay_probability(TIMES) == pytest.approx(delay, abs=1e-8)
    assert exact.mean_in_system(TIMES) == pytest.approx(p @ n, abs=1e-7)


@given(queues())
def test_departures_equal_arrivals_over_a_period(queue):
    points, weights = np.polynomial.legendre.leggauss(20)
    t = (np.arange(60)[:, None] + (points + 1) / 2).ravel() * 0.4  # no step straddles a jump
    p = lp.solve(queue).distribution(t)
    busy = (p * np.minimum(np.arange(p.shape[1]), queue.servers_at(t)[:, None])).sum(axis=1)
    departures = queue.service_rate * busy @ np.tile(weights, 60) / 120
    assert departures == pytest.approx(queue.arrivals.mean, rel=1e-7)


@given(queues(), st.integers(0, 4))
def test_another_server_never_raises_delay(queue, shift):
    more = list(queue.shifts)
    more[shift % len(more)] += 1
    better = lp.solve(lp.Queue(queue.arrivals, queue.service_rate, more))
    assert (better.delay_probability(TIMES) < lp.solve(queue).delay_probability(TIMES) + 1e-8).all()


@given(queues(), st.sampled_from([60, 3600, 1 / 24]))
def test_the_unit_of_time_changes_nothing(queue, unit):
    day = queue.arrivals
    if isinstance(day, lp.Sinusoid):
        day = lp.Sinusoid(day.mean / unit, day.amplitude / unit, 24 * unit)
    else:
        day = lp.StepRates(np.array(day.rates) / unit, 24 * unit)
    exact, scaled = (
        lp.solve(queue),
        lp.solve(lp.Queue(day, queue.service_rate / unit, queue.servers)),
    )
    expected = exact.delay_probability(TIMES)
    assert scaled.delay_probability(TIMES * unit) == pytest.approx(expected, abs=1e-8)
    assert scaled.peak().value == pytest.approx(exact.peak().value, abs=1e-8)


@given(queues(steps=True))
def test_splitting_every_step_changes_nothing(queue):
    day = lp.StepRates(np.repeat(queue.arrivals.rates, 2))
    split = lp.solve(lp.Queue(day, queue.service_rate, np.repeat(queue.servers, 3)))
    exact = lp.solve(queue)
    assert split.mean_in_system(TIMES) == pytest.approx(exact.mean_in_system(TIMES), abs=1e-8)
    assert split.peak().value == pytest.approx(exact.peak().value, abs=1e-8)
    assert day.peak_times == pytest.approx(queue.arrivals.peak_times)


@given(queues())
def test_many_servers_give_the_poisson_law(queue):
    exact = lp.solve(lp.Queue(queue.arrivals, queue.service_rate, 400))
    loads = queue.arrivals.offered_load(TIMES, queue.service_rate)
    expected = poisson.pmf(np.arange(exact.states), loads[:, None])
    assert np.abs(exact.distribution(TIMES) - expected).max() < 1e-8


@given(queues(), st.sampled_from(["delay_probability", "mean_in_system"]))
def test_no_time_beats_the_peak(queue, measure):
    exact = lp.solve(queue)
    peak, curve = exact.peak(measure), getattr(exact, measure)
    assert curve(np.linspace(0, 24, 7201)).max() < peak.value + 1e-8
    assert curve(peak.time) == peak.value > exact.peak_hour(measure) - 1e-8
    assert 0 <= peak.time < 24
    assert 0 <= peak.lag < 24


def test_the_longest_uniformized_step_fits_its_chebyshev_series():
    assert np.abs(tick_weights(MOST_TICKS + 1)[-2:]).sum(axis=1).max() < 1e-10
