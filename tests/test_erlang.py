import numpy as np
import pytest

import lagpsa as lp


@pytest.mark.parametrize(
    ("servers", "load", "expected", "tolerance"),
    [
        (14, 10, 0.174, 5e-4),  # pyworkforce's tests
        (15, 10, 0.102, 5e-4),
        (10, 5, 0.03610535915832015, 1e-15),  # queuingSystem's tests
        (6, 2.5, 0.04744481, 5e-9),  # the LINGO manual
        (1, 0.3, 0.3, 1e-15),
        (3, 0, 0, 0),
    ],
)
def test_values_from_other_projects(servers, load, expected, tolerance):
    assert lp.erlang_c(servers, load) == pytest.approx(expected, abs=tolerance)


def test_overload_gives_exactly_one():
    assert lp.erlang_c([5, 5, 0, 0], [5, 50, 1, 0]).tolist() == [1, 1, 1, 1]


@pytest.mark.parametrize("servers", [170, 999, 1000, 100_000])
def test_large_systems_agree_with_the_recursion(servers):
    load, blocking = servers - np.sqrt(servers), 1.0
    for n in range(1, servers + 1):
        blocking = load * blocking / (n + load * blocking)
    expected = blocking / (1 - load / servers * (1 - blocking))
    assert lp.erlang_c(servers, load) == pytest.approx(expected, rel=1e-11)
