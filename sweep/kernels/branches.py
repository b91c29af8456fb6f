"""Finds the work that only one side of a `where` needs. A kernel skips it if no point of a vector takes that side."""

from collections.abc import Iterable, Sequence

from ..equations.terms import SingleLoop, Term, needs

# The choices that lead to a term, outermost first: each is the id of a condition, and the position of the side.
Path = tuple[tuple[int, int], ...]


def side_of(choice: Term, position: int, path: Path) -> Path:
    return (*path, (id(choice.arguments[0]), position))


def _shared(one: Path, other: Path) -> Path:
    return next((one[:at] for at, pair in enumerate(one) if other[at : at + 1] != (pair,)), one)


def _choices_of_precision(terms: Sequence[Term]) -> list[Term]:
    """The choices that fall back from a search in single precision on one in double."""

    def is_from_single(term: Term) -> bool:
        return term.operation == "item" and isinstance(term.arguments[0].detail, SingleLoop)

    choices = [term for term in terms if term.operation == "where"]
    conditions = {id(choice.arguments[0]) for choice in choices if is_from_single(choice.arguments[1])}
    return [choice for choice in choices if id(choice.arguments[0]) in conditions]


def paths_to(terms: Sequence[Term], results: Iterable[Term]) -> dict[Term, Path]:
    """The choices that all uses of a term have in common. `terms` is in order."""
    # Made inside different other choices, those of precision would share no path, and both searches would always run.
    paths: dict[Term, Path] = dict.fromkeys([*results, *_choices_of_precision(terms)], ())
    for term in reversed(terms):
        own = paths.setdefault(term, ())
        for position, used in enumerate(needs(term)):
            path = side_of(term, position, own) if term.operation == "where" and position else own
            paths[used] = _shared(paths[used], path) if used in paths else path
    return {term: paths[term] for term in terms}
