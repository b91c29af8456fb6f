"""Stringer positions (y across, z downward, in mm) of common sections, anticlockwise from the bottom left."""

from collections.abc import Callable

Point = tuple[float, float]


def box(width: float, height: float) -> list[Point]:
    return trapezoid(width, width, height)


def trapezoid(bottom_width: float, top_width: float, height: float) -> list[Point]:
    return [(-bottom_width / 2, height), (bottom_width / 2, height), (top_width / 2, 0.0), (-top_width / 2, 0.0)]


def tee(flange_width: float, flange_depth: float, web_width: float, height: float) -> list[Point]:
    right = [(web_width / 2, height), (web_width / 2, flange_depth), (flange_width / 2, flange_depth)]
    right.append((flange_width / 2, 0.0))
    left = [(-y, z) for y, z in reversed(right)]
    return [left[-1], *right, *left[:-1]]


def ell(flange_width: float, flange_depth: float, web_width: float, height: float) -> list[Point]:
    """The flange is at the top and reaches to the right."""
    web = [(0.0, height), (web_width, height), (web_width, flange_depth)]
    return [*web, (flange_width, flange_depth), (flange_width, 0.0), (0.0, 0.0)]


SHAPES: dict[str, Callable[..., list[Point]]] = {"box": box, "trapezoid": trapezoid, "T": tee, "L": ell}


def signed_area(points: list[Point]) -> float:
    return sum(a[0] * b[1] - b[0] * a[1] for a, b in sides(points)) / 2


def sides(points: list[Point]) -> list[tuple[Point, Point]]:
    return list(zip(points, points[1:] + points[:1], strict=True))


def centroid(points: list[Point]) -> Point:
    weights = [(a, b, (a[0] * b[1] - b[0] * a[1]) / (6 * signed_area(points))) for a, b in sides(points)]
    return sum((a[0] + b[0]) * w for a, b, w in weights), sum((a[1] + b[1]) * w for a, b, w in weights)


def _turn(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _touches(a: Point, b: Point, c: Point) -> bool:
    return _turn(a, b, c) == 0 and min(a, b) <= c <= max(a, b)


def crosses_itself(points: list[Point]) -> bool:
    walls = sides(points)
    if len(set(points)) < len(points) or any(_touches(a, b, c) for a, b in walls for c in points if c not in (a, b)):
        return True
    return any(
        _turn(a, b, c) * _turn(a, b, d) < 0 and _turn(c, d, a) * _turn(c, d, b) < 0 for a, b in walls for c, d in walls
    )


def hull_edges(points: list[Point]) -> list[tuple[int, int]]:
    """Pairs of positions in `points`, in the order in which the outline meets them."""
    from scipy.spatial import ConvexHull

    corners = sorted(int(corner) for corner in ConvexHull(points).vertices)
    return list(zip(corners, corners[1:] + corners[:1], strict=True))
