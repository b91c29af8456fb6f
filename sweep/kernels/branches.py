"""Finds the work that only one side of a `where` needs. A kernel skips it if no point of a vector takes that side."""

from collections.abc import Iterable, Sequence

from ..equations.terms import SingleLoop, Term, needs

# The choices that lead to a term, outermost first: each is the id of a condition, and the position of the side.
Path = tuple[tuple[int, int], ...]


def side_of(choice: Term, position: int, path: Path) -> Path:
    return (*path, (id(choice.arguments[0]), position))


def _shared(one: Path, other: Path) -> Path:
    return next((one[:at] for at, pair in enumerate(one) if other[at : at + 1] != (pair,)), one)


def paths_to(terms: Sequence[Term], results: Iterable[Term]) -> dict[Term, Path]:
    """The choices that all uses of a term have in common. `terms` is in order."""
    paths: dict[Term, Path] = dict.fromkeys(results, ())
    for term in reversed(terms):
        own = paths.setdefault(term, ())
        for position, used in enumerate(needs(term)):
            path = side_of(term, position, own) if term.operation == "where" and position else own
            paths[used] = _shared(paths[used], path) if used in paths else path
    return {term: paths[term] for term in terms}


def only_for_fallbacks(terms: Sequence[Term], results: Sequence[Term]) -> set[Term]:
    """The terms that are needed only where single precision cannot be trusted."""

    def is_from_single(term: Term) -> bool:
        return term.operation == "item" and isinstance(term.arguments[0].detail, SingleLoop)

    choices = [term for term in results if term.operation == "where" and is_from_single(term.arguments[1])]
    fallbacks = {side_of(choice, 2, ()) for choice in choices}
    return {term for term, path in paths_to(terms, results).items() if path[:1] in fallbacks}
