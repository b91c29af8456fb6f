"""Any model under JAX's jit, by translating its folded graph mechanically. It runs in float64 on one core."""

import operator
import os
from functools import reduce

os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"

import jax
import jax.numpy as jnp

from sweep.equations.governing import TIE
from sweep.equations.terms import loop_parts
from sweep.kernels import interpreter

jax.config.update("jax_enable_x64", True)


def _first_highest(*values):
    threshold = reduce(jnp.maximum, values) * TIE
    return reduce(
        lambda first, at: jnp.where(values[at] >= threshold, at, first), range(len(values))[::-1], len(values) - 1.0
    )


OPERATIONS = interpreter.OPERATIONS | {
    "sqrt": jnp.sqrt,
    "floor": jnp.floor,
    "where": jnp.where,
    "larger": lambda a, b: jnp.where(a > b, a, b),
    "smaller": lambda a, b: jnp.where(a < b, a, b),
    "exponent": lambda x: ((x.view(jnp.int64) >> 52) - 1023).astype(float),
    "two_to_the": lambda x: ((x.astype(jnp.int64) + 1023) << 52).view(jnp.float64),
    "highest": lambda *values: reduce(jnp.maximum, values),
    "first_highest": _first_highest,
}


def _loop(loop, outer):
    (outside, body), count = loop_parts(loop), loop.detail.states
    shape = jnp.broadcast_shapes(*(jnp.shape(outer[term]) for term in outside))

    def step(carried):
        states, done, number = carried
        values = _work_out(body, outer | {term: states[term.detail[1]] for term in body if term.operation == "state"})
        following = [
            jnp.where(done, old, values[new]) for old, new in zip(states, loop.arguments[count:], strict=False)
        ]
        return following, done | values[loop.arguments[-1]], number + 1

    first = [jnp.broadcast_to(outer[term], shape) for term in loop.arguments[:count]], jnp.zeros(shape, bool), 0
    return jax.lax.while_loop(lambda carried: ~carried[1].all() & (carried[2] < loop.detail.steps), step, first)[0]


def _work_out(terms, values):
    for term in (term for term in terms if term.operation not in ("input", "state") and term.axes):
        if term.operation == "loop":
            values[term] = _loop(term, values)
        elif term.operation == "item":
            values[term] = operator.getitem(values[term.arguments[0]], term.detail)
        else:
            values[term] = OPERATIONS[term.operation](*(values[each] for each in term.arguments))
    return values


def compiled(roots):
    """A function of the varying inputs, which gives the utilisation as float32 and the mode as a byte."""
    terms = interpreter.varying_terms(roots)

    @jax.jit
    def evaluate(inputs):
        known = {t: inputs[t.detail] if t.axes else t.value for t in terms if t.operation == "input" or not t.axes}
        values = _work_out(terms, known)
        return [jnp.asarray(values[root]).astype(kind) for root, kind in zip(roots, ("float32", "uint8"), strict=True)]

    return lambda inputs: jax.block_until_ready(evaluate(inputs))
