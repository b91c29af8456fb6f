"""The operations of a graph as LLVM vector instructions. Each rounds exactly as NumPy's does: none is fused."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from typing import Any

import numpy as np
from llvmlite import ir

from ..equations.terms import SingleLoop, Term, in_order, loop_parts, needs
from .branches import Path, paths_to, side_of
from .machine_code import has_avx_512
from .stages import cycles

DOUBLE, INDEX, LANE, TRUTH = ir.DoubleType(), ir.IntType(64), ir.IntType(32), ir.IntType(1)
SINGLE = ir.FloatType()
_INSTRUCTIONS = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv", "negate": "fneg"}
_INSTRUCTIONS |= {"and": "and_", "or": "or_", "where": "select"}
_COMPARISONS = {"less": "<", "at_most": "<=", "equal": "=="}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor"}
_WORTH_A_BRANCH = 18  # processor cycles
# Without it a processor has no registers for masks, and too few for vectors of 16.
AVX_512 = has_avx_512()


class Vectors:
    """Works out terms in vectors of one width. `fetch` gives the value of a term from outside."""

    def __init__(self, builder: Any, width: int, fetch: Callable[[Term], Any]) -> None:
        self.builder, self.width, self.fetch = builder, width, fetch
        self.values = ChainMap[Term, Any]()
        self.number = DOUBLE  # or SINGLE, within a loop of that precision
        self.paths: dict[Term, Path] = {}
        self.wanted = self.filled(TRUTH, True)  # the lanes whose values will be used

    def filled(self, kind: Any, number: Any) -> Any:
        return ir.Constant(ir.VectorType(kind, self.width), [ir.Constant(kind, number)] * self.width)

    def spread(self, scalar: Any) -> Any:
        empty = ir.Constant(ir.VectorType(scalar.type, self.width), ir.Undefined)
        return self.builder.shuffle_vector(
            self.builder.insert_element(empty, scalar, LANE(0)), empty, self.filled(LANE, 0)
        )

    def __getitem__(self, term: Term) -> Any:
        if term.operation == "literal":
            with np.errstate(over="ignore"):
                number = float(np.float32(term.detail)) if self.number == SINGLE else term.detail
            return self.filled(TRUTH, term.detail) if term.is_truth else self.filled(self.number, number)
        if term not in self.values:
            self.values[term] = self._as(self.number, self.fetch(term))
        return self.values[term]

    def _as(self, number: Any, value: Any) -> Any:
        if isinstance(value, list) or value.type.element in (number, TRUTH):
            return value
        convert = self.builder.fptrunc if number == SINGLE else self.builder.fpext
        return convert(value, ir.VectorType(number, self.width))

    def work_out(self, terms: Sequence[Term], results: Iterable[Term]) -> None:
        self.paths = paths_to(terms, results)
        self._along(terms, ())

    def _along(self, terms: Iterable[Term], path: Path) -> None:
        for term in terms:
            if self.paths[term] != path or term in self.values:
                continue
            if term.operation == "where":
                self._side(term, 1, path)
                self._side(term, 2, path)
            if term.operation == "loop":
                self.values[term] = self._loop(term)
            elif term.operation == "item":
                self.values[term] = self.values[term.arguments[0]][term.detail]
            elif term.operation == "first_unless":
                self.values[term] = self._first_unless(*term.arguments)
            else:
                self.values[term] = self._operation(term.operation, *(self[each] for each in term.arguments))

    def _side(self, choice: Term, position: int, outer: Path) -> None:
        """Works out what only this side of a choice needs."""
        build, path = self.builder, side_of(choice, position, outer)

        def waiting(terms: Iterable[Term]) -> list[Term]:
            return [t for t in terms if self.paths.get(t, ())[: len(path)] == path and t not in self.values]

        terms = in_order(waiting([choice.arguments[position]]), lambda term: waiting(needs(term)))
        if sum(map(cycles, terms)) < _WORTH_A_BRANCH:
            return self._along(terms, path)
        condition = self[choice.arguments[0]]
        inner, before = self._nested(condition if position == 1 else self._operation("not", condition)), build.block
        with build.if_then(self._any(inner.wanted)):
            inner._along(terms, path)
            inside = build.block

        def joined(value: Any) -> Any:
            phi = build.phi(value.type)
            phi.add_incoming(ir.Constant(value.type, None), before)
            phi.add_incoming(value, inside)
            return phi

        done = set(terms)
        later = [each for term in self.paths if term not in done for each in needs(term) if each in done]
        for term in dict.fromkeys(later):
            value = inner.values[term]
            self.values[term] = list(map(joined, value)) if isinstance(value, list) else joined(value)

    def _operation(self, name: str, *given: Any) -> Any:
        build, first = self.builder, given[0]
        if name in _INSTRUCTIONS:
            return getattr(build, _INSTRUCTIONS[name])(*given)
        if name in _COMPARISONS:
            return build.fcmp_ordered(_COMPARISONS[name], *given)
        if name in ("larger", "smaller"):
            return build.select(build.fcmp_ordered(">" if name == "larger" else "<", *given), *given)
        if name == "not":
            return build.xor(first, self.filled(TRUTH, True))
        if name in _INTRINSICS:
            full_name = f"llvm.{_INTRINSICS[name]}.v{self.width}f{32 if self.number == SINGLE else 64}"
            kind = ir.FunctionType(first.type, [first.type])
            return build.call(build.module.globals.get(full_name) or ir.Function(build.module, kind, full_name), given)
        # Through 32 bits, which every processor converts to and from in one instruction.
        long, short = ir.VectorType(INDEX, self.width), ir.VectorType(LANE, self.width)
        if name == "exponent":
            biased = build.trunc(
                build.lshr(build.bitcast(self._as(DOUBLE, first), long), self.filled(INDEX, 52)), short
            )
            return build.sitofp(build.sub(biased, self.filled(LANE, 1023)), first.type)
        assert name == "two_to_the", name
        biased = build.zext(build.add(build.fptosi(first, short), self.filled(LANE, 1023)), long)
        power = build.bitcast(build.shl(biased, self.filled(INDEX, 52)), ir.VectorType(DOUBLE, self.width))
        return self._as(self.number, power)

    def _any(self, truths: Any) -> Any:
        lanes = ir.IntType(self.width)
        return self.builder.icmp_signed("!=", self.builder.bitcast(truths, lanes), lanes(0))

    def _nested(self, wanted: Any) -> "Vectors":
        """For a branch or a loop. What it works out or fetches is not at hand after it."""
        inner = copy(self)
        inner.values, inner.wanted = self.values.new_child(), self.builder.and_(self.wanted, wanted)
        return inner

    def _first_unless(self, doubt: Term, usual: Term, threshold: Term, *modes: Term) -> Any:
        """`modes` holds each one's position and utilisation. They are all compared only where there is doubt."""
        build, likely, before = self.builder, self[usual], self.builder.block
        with build.if_then(self._any(self[doubt]), likely=False):
            inner, first = self._nested(self[doubt]), self.filled(self.number, len(modes))
            for position, utilisation in zip(modes[::2], modes[1::2], strict=True):
                ties = build.fcmp_ordered("<=", inner[threshold], inner[utilisation])
                first = build.select(ties, self._operation("smaller", inner[position], first), first)
            inside = build.block
        chosen = build.phi(likely.type)
        chosen.add_incoming(likely, before)
        chosen.add_incoming(first, inside)
        return chosen

    def _loop(self, loop: Term) -> list[Any]:
        build, (outside, body), (_, count, steps) = self.builder, loop_parts(loop), loop.detail
        number = SINGLE if isinstance(loop.detail, SingleLoop) else self.number
        # What changes its precision does so once, before the loop. All else is fetched where it is used.
        at_hand = [
            term for term in outside if term in self.values or (number != self.number and term.operation != "literal")
        ]
        taken = {term: self._as(number, self[term]) for term in at_hand}
        first = [self._as(number, self[term]) for term in loop.arguments[:count]]
        first += [self._operation("not", self.wanted), INDEX(0)]
        before, top, after = build.block, build.append_basic_block(), build.append_basic_block()
        build.branch(top)
        build.position_at_end(top)
        *states, done, step = carried = [build.phi(value.type) for value in first]

        inner = self._nested(self._operation("not", done))
        inner.values.update({term: states[term.detail[1]] for term in body if term.operation == "state"})
        inner.values.maps[1:], inner.number = [taken], number
        inner.work_out(body, loop.arguments[count:])
        following = [
            build.select(done, old, inner[new]) for old, new in zip(states, loop.arguments[count:], strict=False)
        ]
        following += [build.or_(done, inner[loop.arguments[-1]]), build.add(step, INDEX(1))]
        for phi, start, later in zip(carried, first, following, strict=True):
            phi.add_incoming(start, before)
            phi.add_incoming(later, build.block)
        unfinished = self._any(self._operation("not", following[-2]))
        build.cbranch(build.and_(unfinished, build.icmp_signed("<", following[-1], INDEX(steps))), top, after)
        build.position_at_end(after)
        return [self._as(self.number, state) for state in following[:count]]
