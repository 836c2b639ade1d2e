"""The solver against methods that share nothing with it."""

import numpy as np
import pytest
from cases import DAY
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import lagpsa as lp
from lagpsa.book.simulation import simulate_delay

STEPS = lp.StepRates([0.5, 2, 0, 1])
QUEUES = [
    lp.Queue(DAY, 0.25, 7),
    lp.Queue(DAY, 0.5, [6, 7, 2]),
    lp.Queue(STEPS, 0.5, 4),
    lp.Queue(STEPS, 0.5, [4, 6, 0]),
]


def generator(rate, service_rate, servers, size):
    departures = service_rate * np.minimum(np.arange(1, size), servers)
    matrix = np.diag(np.full(size - 1, rate), -1) + np.diag(departures, 1)
    return matrix - np.diag(matrix.sum(axis=0))


@pytest.mark.parametrize("queue", QUEUES)
def test_plain_integration_of_the_forward_equations(queue):
    exact = lp.solve(queue)
    births = generator(1.0, 0, 0, exact.states)
    p = np.eye(exact.states)[0]
    for start in range(0, 24 * 14, 2):
        deaths = generator(0.0, queue.service_rate, queue.servers_at(start), exact.states)

        def forward(t, p, deaths=deaths, end=start + 2):
            return queue.arrivals.rate(min(t, end - 1e-9)) * births @ p + deaths @ p

        p = solve_ivp(forward, (start, start + 2), p, "DOP853", rtol=1e-10, atol=1e-13).y[:, -1]
        if start >= 24 * 13:
            assert np.abs(p - exact.distribution(start + 2)).max() < 1e-8


@pytest.mark.parametrize(
    ("shape", "service_rate", "servers"),
    [
        ([1.8, 0.1], 1 / 720, [2]),
        ([3.8, 0], 1 / 120, [1, 3]),
        ([0.5, 3], 60, [4]),
        ([1, 2], 4, [1, 3]),
    ],
)
def test_dense_matrix_exponentials(shape, service_rate, servers):
    queue = lp.Queue(lp.StepRates(np.array(shape) * service_rate), service_rate, servers)
    exact = lp.solve(queue)
    size = exact.states + 50
    first, second = (
        expm(12 * generator(queue.arrivals.rate(t), service_rate, queue.servers_at(t), size))
        for t in (0, 12)
    )
    system = second @ first - np.eye(size)
    system[0] = 1
    start = np.linalg.solve(system, np.eye(size)[0])
    expected = np.array([start, first @ start])[:, : exact.states]
    assert np.abs(exact.distribution([0, 12]).cumsum(1) - expected.cumsum(1)).max() < 1e-8


@pytest.mark.parametrize("queue", QUEUES)
def test_a_ciw_simulation(queue):
    simulated = simulate_delay(queue, periods=3000, intervals=4, seed=1)
    t = (np.arange(2400) + 0.5).reshape(4, -1) / 100
    rates = queue.arrivals.rate(t)
    open_ = rates.sum(axis=1) > 0
    delays = (rates * lp.solve(queue).delay_probability(t)).sum(axis=1)
    expected = delays[open_] / rates.sum(axis=1)[open_]
    errors = simulated["error"].to_numpy()[open_]
    assert errors.max() < 0.015
    assert (np.abs(simulated["delayed"].to_numpy()[open_] - expected) <= 4 * errors).all()
