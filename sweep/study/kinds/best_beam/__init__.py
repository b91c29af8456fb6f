"""The search for the best beam. It is exact, and never assumes that more steel or less load helps.

Where a candidate's cost is known before it is checked, the candidates are tried in the order of their cost, a batch
at a time against all the points that are still open. A point is closed once a beam qualifies and every cheaper or equal
one has been tried. Where the cost needs results, every candidate is tried. Either way memory holds a few numbers
for each candidate, and one batch.

- `problem.py` says which names vary with the point, the row and the candidate.
- `ranking.py` puts the candidates in order.
- `sieves.py` makes the cheap checks that spare most candidates a full one.
- `trial.py` runs those checks and the full one, and `best.py` keeps the winners.
- `search.py` joins them.
"""

from .best import Best
from .search import Search

__all__ = ["Best", "Search"]
