"""Where written bars lie: in one layer if it holds them, and else a layer for each group."""

from functools import lru_cache
from itertools import combinations

from .bars import Bars, thickest, total_area

# EN 1992-1-1:2004, 8.2(2) with 20 mm aggregate, and ACI 318-19, 25.2.
LEAST_GAP = 25.0


def pitch(bars: Bars) -> float:
    """Give the distance from one layer of bars to the next."""
    return thickest(bars) + max(thickest(bars), LEAST_GAP)


def row_width(bars: Bars) -> float:
    """Give the width of bars that lie side by side with the least gaps."""
    gap = max(thickest(bars), LEAST_GAP)
    return sum(group.number * (group.diameter + gap) for group in bars) - gap if bars else 0.0


def widest_group(bars: Bars) -> float:
    """Give the width of the widest group, such as the 3T20 of 3T20+2T16."""
    return max((row_width((group,)) for group in bars), default=0.0)


def layers(bars: Bars, room: float) -> list[Bars]:
    """Lay bars out from the face inward, in the `room` inside the stirrups. A group that is too wide is split."""
    found: list[Bars] = []
    joinable = False
    for group in bars:
        if joinable and row_width((*found[-1], group)) <= room:
            found[-1] += (group,)
            continue
        most = max((n for n in range(2, group.number + 1) if row_width((group._replace(number=n),)) <= room), default=2)
        found += [(group._replace(number=min(most, left)),) for left in range(group.number, 0, -most)]
        joinable = most >= group.number
    return found


def inward_shift(bars: Bars, room: float) -> float:
    """Give the distance from the first layer to the centroid of all the bars."""
    moment = sum(at * total_area(layer) for at, layer in enumerate(layers(bars, room)))
    return moment and pitch(bars) * moment / total_area(bars)


@lru_cache(maxsize=1024)
def shift_steps(bars: Bars) -> list[tuple[float, float]]:
    """List the widths at which the layout changes, in rising order, each with the shift just below that width."""
    rows = [bars[start:end] for start, end in combinations(range(len(bars) + 1), 2)]
    rows += [(group._replace(number=n),) for group in bars for n in range(2, min(group.number, 60))]
    return [(width, inward_shift(bars, width - 1e-6)) for width in sorted(set(map(row_width, rows)))]
