"""Writes the loops around a model's equations as Python source.

One text is written for each model, choice of options, set of outputs and layout. The compiler then drops
whatever those outputs do not need, and numba can cache the result, which it cannot do for closures.
"""

from collections import namedtuple
from functools import cache
from math import inf
from typing import Any, Literal, get_type_hints

from ..models.algebra import margin
from ..models.declaration import FIRST_MODE, INVALID, UNLOADED, Model, Parameter
from ..units import parse_unit

Layout = Literal["nested", "flat"]
INTEGER_VARIABLES = ("mode", "flags")


@cache
def record_type(name: str, fields: tuple[str, ...]) -> Any:
    return namedtuple(name, fields)


def load_fields(model: Model) -> tuple[str, ...]:
    return get_type_hints(model.load)["return"]._fields if model.load else model.load_names


def float_rows(model: Model, outputs: tuple[str, ...]) -> list[tuple[str, int | None]]:
    """The kernel's rows of floats: a variable, and for utilisation_by_mode the position of the mode."""
    rows: list[tuple[str, int | None]] = []
    for name in outputs:
        if name == "utilisation_by_mode":
            rows += [(name, position) for position in range(len(model.failure_modes))]
        elif name not in INTEGER_VARIABLES:
            rows.append((name, None))
    return rows


def _in_base_units(value: str, parameter: Parameter) -> str:
    factor = parse_unit(parameter.unit).factor
    return value if factor == 1 else f"{value} * {factor!r}"


def _in_range(value: str, parameter: Parameter) -> str:
    above = ">" if parameter.positive else ">="
    # Finite bounds also catch the infinities and NaN that an expression can give.
    test = f"({value} {above} {max(parameter.low, -1e100)!r}) & ({value} <= {min(parameter.high, 1e100)!r})"
    return f"({test} | ({value} == 0.0))" if parameter.or_zero else test


def _row(model: Model, name: str, position: int | None) -> str:
    if name == "utilisation":
        return "utilisation"
    if name == "utilisation_by_mode":
        return f"(verdict.by_mode[{position}] if loaded else 0.0)"
    if name == "margin":
        return "(margin(verdict) if loaded else 0.0)"
    own = [output.name for output in model.outputs]
    if name in own:
        return f"verdict.outputs[{own.index(name)}] / {parse_unit(model.variables[name].unit).factor!r}"
    load = f"row[{1 + model.load_names.index(name.removesuffix('_capacity'))}]"
    return f"({load} / utilisation if {load} != 0.0 else 0.0)"


def stages(model: Model, outputs: tuple[str, ...]) -> str:
    """Three functions of one point, which run compiled or as they are."""
    names = [f"p{position}" for position in range(len(model.parameters))]
    loads = [f"q{position}" for position in range(len(model.loads))]
    inputs = [*map(_in_base_units, names, model.parameters), *map(repr, model.settings.values())]
    first, count = 1 + len(loads), len(load_fields(model))
    floats = "".join(f"{_row(model, *row)} if valid else nan, " for row in float_rows(model, outputs))
    bits = [f"({2.0**bit} if verdict.flags[{bit}] else 0.0)" for bit in range(len(model.flags))]
    return f"""
def prepare_beam({", ".join(names)}):
    beam = beam_stage(Inputs({", ".join(inputs)}))
    return beam, beam.valid & {" & ".join(map(_in_range, names, model.parameters))}

def prepare_load({", ".join(loads)}):
    load = load_stage({", ".join(map(_in_base_units, loads, model.loads))})
    size = {" + ".join(f"abs({load})" for load in loads)}
    return (size, {", ".join(loads)}, {", ".join(f"load[{field}]" for field in range(count))})

def finish(beam, valid, row):
    verdict = point(beam, Load({", ".join(f"row[{first + field}]" for field in range(count))}))
    loaded = row[0] > 0.0
    utilisation = verdict.utilisation if loaded else 0.0
    valid = valid & (row[0] < inf) & (utilisation >= 0.0)
    mode = (verdict.mode + {FIRST_MODE}.0 if loaded else {UNLOADED}.0) if valid else {INVALID}.0
    flags = ({" + ".join(bits if "flags" in outputs else []) or "0.0"}) if valid else 0.0
    return (mode, flags, {floats})
"""


def loops(model: Model, outputs: tuple[str, ...], layout: Layout) -> str:
    """The kernel. `fixed` has a value for every input; `varying` has a row for each input named in `rows`.

    Work goes through tiles on the stack: the compiler can see that they overlap nothing, so it vectorises.
    """
    parameters, loads = len(model.parameters), len(model.loads)
    width = 1 + loads + len(load_fields(model))
    results = 2 + len(float_rows(model, outputs))

    def cells(tile: str, first: int, count: int) -> str:
        return ", ".join(f"{tile}[{row}, j]" for row in range(first, first + count)) + ","

    store = f"store(results, count, start, mode, flags, floats, {'flags' in outputs})"
    if layout == "flat":
        return f"""
def kernel(fixed, rows, varying, mode, flags, floats):
    prefer_wide_vectors()
    inputs = tile({parameters + loads})
    results = tile({results})
    fill(inputs, fixed)
    for start in range(0, mode.size, TILE):
        count = min(TILE, mode.size - start)
        for row in range(rows.size):
            fetch(inputs[rows[row]], varying[row], start, count)
        for j in range(padded(count)):
            beam, valid = prepare_beam({cells("inputs", 0, parameters)})
            {cells("results", 0, results)} = finish(beam, valid, prepare_load({cells("inputs", parameters, loads)}))
        {store}
"""
    fetches = "\n                ".join(
        f"fetch(inputs[{row}], q{row}[min(i, q{row}.shape[0] - 1)], first, count)" for row in range(loads)
    )
    arguments = ", ".join(f"q{row}" for row in range(loads))
    return f"""
def kernel(beams, {arguments}, mode, flags, floats):
    prefer_wide_vectors()
    inputs = tile({loads})
    prepared = tile({width})
    results = tile({results})
    fill(inputs, np.zeros({loads}))
    length = q0.shape[1]
    loads_follow_beam = {" or ".join(f"q{row}.shape[0] > 1" for row in range(loads))}
    for first in range(0, length, TILE):
        count = min(TILE, length - first)
        for i in range(beams.shape[0]):
            if i == 0 or loads_follow_beam:
                {fetches}
                for j in range(padded(count)):
                    {cells("prepared", 0, width)} = prepare_load({cells("inputs", 0, loads)})
            beam, valid = prepare_beam({", ".join(f"beams[i, {column}]" for column in range(parameters))})
            for j in range(padded(count)):
                {cells("results", 0, results)} = finish(beam, valid, ({cells("prepared", 0, width)}))
            start = i * length + first
            {store}
"""


def namespace(model: Model) -> dict[str, Any]:
    """The names that `stages` refers to."""
    fields = tuple(parameter.name for parameter in model.parameters) + tuple(model.settings)
    load = get_type_hints(model.load)["return"] if model.load else record_type(f"{model.name}_load", model.load_names)
    return {
        "Inputs": record_type(f"{model.name}_inputs", fields),
        "Load": load,
        "beam_stage": model.beam,
        "load_stage": model.load or load,
        "point": model.point,
        "margin": margin,
        "inf": inf,
        "nan": float("nan"),
    }
