"""A curve of a study that chooses its beams. It has values only at the grid's points, so it goes in steps."""

import numpy as np

from ...arrays import Array
from .scene import Label

BETWEEN_STEPS = "Between two points, the line stays with the one whose optimum is worse."
MOST_LABELS = 16  # in a panel


def in_steps(points: Array, costs: Array) -> Array:
    """Join points by level steps. Each step is at the height of its costlier end, so it promises nothing better."""
    (xs, ys), has_both_ends = points.T, np.isfinite(points[:-1, 1] + points[1:, 1])
    levels = np.where(has_both_ends, np.where(costs[:-1] > costs[1:], ys[:-1], ys[1:]), np.nan)
    corners = np.array([[xs[:-1], ys[:-1]], [xs[:-1], levels], [xs[1:], levels]]).transpose(2, 0, 1)
    return np.vstack([corners.reshape(-1, 2), points[-1:]])


def labels_of_steps(points: Array, beams: Array, colour: str) -> list[Label]:
    """Label each point at which another beam is chosen than at the one before."""
    is_new = np.append(True, beams[1:] != beams[:-1]) & np.isfinite(points[:, 1])
    return [Label(beams[at], "beside", points[[at]], colour) for at in np.flatnonzero(is_new)]
