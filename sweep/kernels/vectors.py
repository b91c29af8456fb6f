"""The operations of a graph as LLVM vector instructions. Each rounds exactly as NumPy's does: none is fused."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from typing import Any

import numpy as np
from llvmlite import ir

from ..equations.terms import SingleLoop, Term, in_order, loop_parts, loop_phases, needs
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
    """Works out terms in vectors of one width. `fetch` gives a term from outside, if it can as this kind of number."""

    def __init__(self, builder: Any, width: int, fetch: Callable[[Term, Any], Any]) -> None:
        self.builder, self.width, self.fetch = builder, width, fetch
        self.values, self.fetched = ChainMap[Term, Any](), ChainMap[Term, Any]()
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
        if term in self.values:
            return self.values[term]
        if term not in self.fetched:
            self.fetched[term] = self._as(self.number, self.fetch(term, self.number))
        return self.fetched[term]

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
            elif term.operation == "inside":
                self.values[term] = self[term.arguments[0]]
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
        """For a branch. What it works out or fetches is not at hand after it."""
        inner = copy(self)
        inner.values, inner.fetched = self.values.new_child(), self.fetched.new_child()
        inner.wanted = self.builder.and_(self.wanted, wanted)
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
        build, (_, count, steps) = self.builder, loop.detail
        at_the_start, at_each_step, at_the_end = loop_phases(loop)
        first, following, condition = loop.arguments[:count], loop.arguments[count:-1], loop.arguments[-1]
        inner = copy(self)
        inner.number, inner.fetched = SINGLE if isinstance(loop.detail, SingleLoop) else self.number, ChainMap()
        # What changes its precision does so once, before the loop.
        at_hand = [term for term in loop_parts(loop)[0] if term in self.values]
        inner.values = ChainMap({term: self._as(inner.number, self.values[term]) for term in at_hand})
        starts = {term: inner[first[term.detail[1]]] for term in at_each_step if term.operation == "state"}
        used_later = [each for term in (*at_each_step, *at_the_end) for each in needs(term)]
        inner.work_out(at_the_start, [*following, condition, *used_later])
        inner.fetched.clear()

        before, top, after = build.block, build.append_basic_block(), build.append_basic_block()
        build.branch(top)
        build.position_at_end(top)
        step = build.phi(INDEX)
        states = {term: build.phi(value.type) for term, value in starts.items()}
        # Or else LLVM would load all the inputs before the loop, only to put them on the stack for want of registers.
        build.fence("seq_cst", "singlethread")
        inner.values.update(states)
        still_needed = [each for term in at_the_end for each in needs(term)]
        inner.work_out(at_each_step, [*following, condition, *still_needed])
        goes_on = build.and_(self.wanted, self._operation("not", inner[condition]))
        for term, phi in states.items():
            phi.add_incoming(starts[term], before)
            phi.add_incoming(build.select(goes_on, inner[following[term.detail[1]]], phi), build.block)
        step.add_incoming(INDEX(1), before)
        step.add_incoming(build.add(step, INDEX(1)), build.block)
        build.cbranch(build.and_(self._any(goes_on), build.icmp_signed("<", step, INDEX(steps))), top, after)

        build.position_at_end(after)
        inner.work_out(at_the_end, following)
        return [self._as(self.number, inner[term]) for term in following]
