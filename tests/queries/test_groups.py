"""The reducer, beside a plain loop over the points."""

import numpy as np
import pytest

from sweep.queries.groups import Groups, numbered


@pytest.mark.parametrize("seed", range(25))
def test_totals_and_worst_points_are_those_of_a_loop(seed):
    draw = np.random.default_rng(seed)
    shape = tuple(draw.choice([1, 2, 3, 20], draw.integers(0, 4)))
    groups, points = Groups(6, {"sum": np.add, "least": np.fmin, "bits": np.bitwise_or}), []
    for batch in range(3):
        numbers = np.asarray(draw.integers(0, 6, [size if draw.random() < 0.5 else 1 for size in shape]))
        severity = np.asarray(
            draw.choice([np.nan, np.inf, -np.inf, 0, 1, 2], shape, p=[0.02, 0.02, 0.36, 0.2, 0.2, 0.2])
        )
        value, label = draw.integers(0, 200, shape, np.uint8), batch * 10**5 + np.arange(severity.size).reshape(shape)
        groups.add(numbers, {"sum": value, "least": value, "bits": value, "label": label}, severity.astype(np.float32))
        points += zip(
            *(each.ravel().tolist() for each in np.broadcast_arrays(numbers, severity, value, label)), strict=True
        )
    for group in {point[0] for point in points}:
        _, severities, values, labels = zip(*(point for point in points if point[0] == group), strict=True)
        assert (groups["sum"][group], groups["least"][group]) == (sum(values), min(values))
        assert groups["bits"][group] == np.bitwise_or.reduce(values)
        np.testing.assert_equal(groups.severity[group], np.max(severities))
        if np.max(severities) != -np.inf:
            assert groups["label"][group] == labels[np.argmax(severities)]  # the first NaN, or else the first highest


def test_keys_that_broadcast_are_numbered_by_their_combinations():
    numbers, count = numbered([np.array([[5.0], [np.nan], [5.0]]), np.array([7, 3])])
    assert (numbers.tolist(), count) == ([[1, 0], [3, 2], [1, 0]], 4)
