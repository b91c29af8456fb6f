"""The graph of operations that a theory records when it is called on symbolic inputs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

# A term or a plain number. A union would lose its type in abs() and sum(), which equations use freely.
Value = Any

# Bits below this stand for a grid's axes; each depth of nested loops has one above it.
FIRST_LOOP_BIT = 1 << 64
TRUTHS = frozenset({"less", "at_most", "equal", "and", "or", "not", "test", "all_sound"})
# These only tell a sheet how to print their first argument.
LABELS = ("step", "test", "printed_as")
# NumPy's functions on terms. numpy_names.py fills it.
NUMPY: dict[Any, Callable[..., Any]] = {}


class NoValue(TypeError):
    """A term was used where Python needs a number, or a yes or no, at once."""


class Loop(NamedTuple):
    """Of a `loop` term, whose arguments are the first states, the next states, and the condition that ends it."""

    bit: int
    states: int
    steps: int


class SingleLoop(Loop):
    """A loop that works in single precision, on vectors twice as wide. Its result is a guess until it is checked."""


def _binary(operation: str, swapped: bool = False) -> Callable[["Term", Value], "Term"]:
    def method(self: "Term", other: Value) -> "Term":
        return apply(operation, other, self) if swapped else apply(operation, self, other)

    return method


class Term:
    """A number or a condition. `axes` has a bit for each axis, and each enclosing loop, that it depends on."""

    __slots__ = ("arguments", "axes", "detail", "is_truth", "operation", "parts", "value")
    __hash__ = object.__hash__

    def __init__(self, operation: str, arguments: Sequence["Term"] = (), detail: Any = None, axes: int = 0) -> None:
        for argument in arguments:
            axes |= argument.axes
        self.operation, self.arguments, self.detail = operation, tuple(arguments), detail
        self.axes: int = axes & ~detail.bit if operation == "loop" else axes
        self.is_truth = operation in TRUTHS or (operation == "literal" and isinstance(detail, bool))
        self.value: Any = None  # set once a term is known to be the same everywhere
        self.parts: tuple[list[Term], list[Term]] | None = None

    def __bool__(self) -> bool:
        raise NoValue("An equation cannot branch on a value. Use where(), & and |.")

    def __float__(self) -> float:
        raise NoValue("An equation cannot turn a value into one number. Use NumPy's functions.")

    def __array_function__(self, function: Any, kinds: Any, given: Sequence[Any], options: dict[str, Any]) -> Any:
        if function not in NUMPY:
            raise NoValue(f"np.{function.__name__} does not work on the values of an equation.")
        return NUMPY[function](*given, **options)

    def __array_ufunc__(self, function: Any, method: str, *given: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            raise NoValue(f"np.{function.__name__} takes only its plain arguments in an equation.")
        return self.__array_function__(function, (), list(map(term_of, given)), {})

    __add__, __radd__ = _binary("add"), _binary("add", True)
    __sub__, __rsub__ = _binary("subtract"), _binary("subtract", True)
    __mul__, __rmul__ = _binary("multiply"), _binary("multiply", True)
    __truediv__, __rtruediv__ = _binary("divide"), _binary("divide", True)
    __lt__, __gt__ = _binary("less"), _binary("less", True)
    __le__, __ge__ = _binary("at_most"), _binary("at_most", True)
    __and__ = __rand__ = _binary("and")
    __or__ = __ror__ = _binary("or")
    __pow__, __rpow__ = _binary("power"), _binary("power", True)

    def __eq__(self, other: Value) -> "Term":  # type: ignore[override]
        return apply("equal", self, other)

    def __ne__(self, other: Value) -> "Term":  # type: ignore[override]
        return ~(self == other)

    def __invert__(self) -> "Term":
        return apply("not", self)

    def __neg__(self) -> "Term":
        return apply("negate", self)

    def __abs__(self) -> "Term":
        return apply("abs", self)

    def __pos__(self) -> "Term":
        return self

    def __floordiv__(self, other: Value) -> "Term":
        return apply("floor", self / other)

    def __mod__(self, other: Value) -> "Term":
        return self - other * (self // other)


def term_of(value: Value) -> Term:
    if isinstance(value, Term):
        return value
    if type(value) in (float, int):
        return Term("literal", (), float(value))
    if getattr(value, "size", 1) != 1:
        raise NoValue("An equation takes one value at a time. For a fixed table, use np.interp.")
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, Term):
        return value
    return Term("literal", detail=value if isinstance(value, bool) else float(value))


def apply(operation: str, *arguments: Value) -> Term:
    """In arithmetic a condition counts as 1 or 0, as in NumPy."""
    terms = list(map(term_of, arguments))
    for at, term in enumerate(terms):
        if term.is_truth == takes_truth(operation, at):
            continue
        if not term.is_truth:
            raise TypeError(f"'{operation}' was given a number for a condition. Put each comparison in brackets.")
        terms[at] = Term("where", (term, term_of(1.0), term_of(0.0)))
    return Term(operation, terms)


def takes_truth(operation: str, position: int) -> bool:
    return operation in ("and", "or", "not", "test") or (operation == "where" and position == 0)


def loop_parts(loop: Term) -> tuple[list[Term], list[Term]]:
    """What a loop takes from outside, and in order, what each of its steps works out."""
    if loop.parts is None:
        bit, states, _ = loop.detail
        reached = in_order(loop.arguments[states:], lambda term: needs(term) if term.axes & bit else ())
        outside = [*loop.arguments[:states], *(term for term in reached if not term.axes & bit)]
        loop.parts = outside, [term for term in reached if term.axes & bit]
    return loop.parts


class Phases(NamedTuple):
    """A loop's body, split by when each term is worked out.

    A point that is done keeps the states with which it began its last step, so that any later step repeats that one.
    Its results then do not depend on its neighbours, and what only they need can wait until all of them are done.
    """

    at_the_start: list[Term]  # what lies `inside` the loop for its precision alone, and reads no state
    at_each_step: list[Term]
    at_the_end: list[Term]


def loop_phases(loop: Term) -> Phases:
    body, following = loop_parts(loop)[1], loop.arguments[loop.detail.states :]
    states = [term for term in body if term.operation == "state"]
    changing = set(states)
    for term in body:
        if term.operation != "inside" and not changing.isdisjoint(needs(term)):
            changing.add(term)
    to_go_on = [*states, *(following[term.detail[1]] for term in states), following[-1]]
    stepping = set(in_order(to_go_on, lambda term: needs(term) if term.axes & loop.detail.bit else ()))
    return Phases(
        at_the_start=[term for term in body if term in stepping and term not in changing],
        at_each_step=[term for term in body if term in stepping and term in changing],
        at_the_end=[term for term in body if term not in stepping],
    )


def needs(term: Term) -> Sequence[Term]:
    """The terms that must be worked out first."""
    return loop_parts(term)[0] if term.operation == "loop" else term.arguments


def walk(roots: Iterable[Term], before: Callable[[Term], Iterable[Term]]) -> Iterator[Term]:
    """Each term that the roots reach, once, after all that come before it."""
    seen = set()
    # A graph is too deep for recursion. Each entry is a term, and those before it that are still to be looked at.
    pending: list[tuple[Term | None, Iterator[Term]]] = [(None, iter(roots))]
    while pending:
        for term in pending[-1][1]:
            if term not in seen:
                seen.add(term)
                pending.append((term, iter(before(term))))
                break
        else:
            if (finished := pending.pop()[0]) is not None:
                yield finished


def in_order(roots: Iterable[Term], before: Callable[[Term], Sequence[Term]] = needs) -> list[Term]:
    """As `walk`, in a list."""
    return list(walk(roots, before))


def arguments_if_varying(term: Term) -> Sequence[Term]:
    """What a term that varies is made from. A folded constant has none, since its value is known."""
    return term.arguments if term.axes else ()


def has_loop_within(roots: Iterable[Term], bit: int) -> bool:
    """Whether a loop with this bit would have to run another loop, or a search for λ, at each of its steps."""
    reached = in_order(roots, lambda term: term.arguments if term.axes & bit else ())
    return any(term.operation in ("loop", "failure") and term.axes & bit for term in reached)


def without_repeats(roots: Sequence[Term]) -> list[Term]:
    """The same graph with no labels, and each operation only once. Equations repeat more than half of their terms."""
    kept: dict[tuple[Any, ...], Term] = {}
    new: dict[Term, Term] = {}
    for term in in_order(roots, lambda term: term.arguments[:1] if term.operation in LABELS else term.arguments):
        if term.operation in LABELS:
            new[term] = new[term.arguments[0]]
            continue
        arguments = [new[each] for each in term.arguments]
        key = (term.operation, repr(term.detail), *map(id, arguments))  # as text, since 0.0 == -0.0 == False
        if key not in kept:
            kept[key] = Term(term.operation, arguments, term.detail) if arguments else term
        new[term] = kept[key]
    return [new[root] for root in roots]
