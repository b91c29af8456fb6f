"""The kinds of study. Each has a key of the config, and wraps the kinds that stand before it in this table."""

from collections.abc import Callable
from typing import NamedTuple

from ..draft import Draft
from ..study import Kind
from .designed import read_designed
from .optimised import read_optimised
from .random_beams import read_random_beams
from .solved import read_solved


class Key(NamedTuple):
    meaning: str
    read: Callable[[Draft, Kind], Kind]  # from the draft and the kind that it wraps


KINDS = {
    "designed_by": Key("a code that first sizes the beam at each point", read_designed),
    "reliability": Key("gives the reliability index at each point", read_random_beams),
    "solve": Key("a parameter to find at each point", read_solved),
    "optimise": Key("finds the best of the listed beams at each point", read_optimised),
}
