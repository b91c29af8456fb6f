"""Writes the loops around a model's equations as Python source.

One text is written for each model, choice of options, set of outputs and layout. The compiler then drops
whatever those outputs do not need, and numba can cache the result, which it cannot do for closures.
"""

from collections import namedtuple
from functools import cache
from typing import Any, Literal, get_type_hints

from ..models.algebra import margin
from ..models.declaration import FIRST_MODE, INVALID, UNLOADED, Model, Parameter
from ..units import parse_unit

Layout = Literal["nested", "flat"]
INTEGER_VARIABLES = ("mode", "flags")

# Counts each mode code, and returns how many points have a utilisation above 1. A vectorised pass for each code,
# over a piece that stays in the cache and with a narrow sum, is several times quicker than a histogram.
TALLY = """
def tally(mode, utilisation, counts):
    prefer_wide_vectors()
    for start in range(0, mode.size, 16384):
        piece = mode[start : start + 16384]
        for code in range(counts.size):
            wanted, total = uint8(code), uint16(0)
            for j in range(piece.size):
                total = uint16(total + (piece[j] == wanted))
            counts[code] += total
    overloaded = 0
    for j in range(utilisation.size):
        overloaded += utilisation[j] > 1.0
    return overloaded
"""


@cache
def record_type(name: str, fields: tuple[str, ...]) -> Any:
    return namedtuple(name, fields)


def _returned(function: Any) -> Any:
    return get_type_hints(function)["return"]


def _load_type(model: Model) -> Any:
    return _returned(model.load) if model.load else record_type(f"{model.name}_load", model.load_names)


def _items(name: str, count: int, first: int = 0, index: str = "") -> str:
    return "".join(f"{name}[{first + position}{index}], " for position in range(count))


def _shared_sizes(model: Model) -> list[int]:
    return [len(_returned(part.function)._fields) for part in model.shared]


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
    """Functions of one point, which run compiled or as they are. A `row` is all that is known of one load."""
    names = [f"p{position}" for position in range(len(model.parameters))]
    loads = [f"q{position}" for position in range(len(model.loads))]
    inputs = [*map(_in_base_units, names, model.parameters), *map(repr, model.settings.values())]
    fields, sizes = len(_load_type(model)._fields), _shared_sizes(model)
    load = f"Load({_items('row', fields, 1 + len(loads))})"
    parts = "".join(f"Part{at}({_items(f'part{at}', size)}), " for at, size in enumerate(sizes))
    shares = "".join(f"share{at}(beam.{part.record}, load_of(row)), " for at, part in enumerate(model.shared))
    floats = "".join(f"{_row(model, *row)} if valid else nan, " for row in float_rows(model, outputs))
    bits = [f"({2.0**bit} if verdict.flags[{bit}] else 0.0)" for bit in range(len(model.flags))]
    return f"""
def prepare_beam({", ".join(names)}):
    beam = beam_stage(Inputs({", ".join(inputs)}))
    return beam, beam.valid & {" & ".join(map(_in_range, names, model.parameters))}

def prepare_load({", ".join(loads)}):
    load = load_stage({", ".join(map(_in_base_units, loads, model.loads))})
    size = {" + ".join(f"abs({load})" for load in loads)}
    return (size, {", ".join(loads)}, {_items("load", fields)})

def load_of(row):
    return {load}

def finish(beam, valid, row, {"".join(f"part{at}, " for at in range(len(sizes)))}):
    verdict = point(beam, load_of(row), {parts})
    loaded = row[0] > 0.0
    # NaN from a bad beam or an endless load is added in: one test is then enough, where three cost a tenth more.
    utilisation = (verdict.utilisation if loaded else 0.0) + (0.0 * row[0] + (0.0 if valid else nan))
    valid = utilisation >= 0.0
    mode = (verdict.mode + {FIRST_MODE}.0 if loaded else {UNLOADED}.0) if valid else {INVALID}.0
    flags = ({" + ".join(bits if "flags" in outputs else []) or "0.0"}) if valid else 0.0
    return (mode, flags, {floats})

def finish_alone(beam, valid, row):
    return finish(beam, valid, row, {shares})
"""


def _cells(tile: str, count: int, first: int = 0) -> str:
    return _items(tile, count, first, ", j")


def _flat(model: Model, results: int, store: str) -> str:
    """Vectorised across points. `fixed` has a value for every input; `varying` a row for each one in `rows`."""
    parameters, loads = len(model.parameters), len(model.loads)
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
            beam, valid = prepare_beam({_cells("inputs", parameters)})
            load = prepare_load({_cells("inputs", loads, parameters)})
            {_cells("results", results)} = finish_alone(beam, valid, load)
        {store}
"""


def _nested(model: Model, results: int, store: str) -> str:
    """One beam at a time, in the given order, vectorised across its loads. A load has one row, or one for each beam."""
    loads, sizes = len(model.loads), _shared_sizes(model)
    width = 1 + loads + len(_load_type(model)._fields)
    row = f"({_cells('prepared', width)})"
    tiles = "".join(f"\n    part{at}, seen{at} = tile({size}), tile(1)" for at, size in enumerate(sizes))
    fetches = "".join(
        f"\n                fetch(inputs[{at}], q{at}[min(i, q{at}.shape[0] - 1)], first, count)" for at in range(loads)
    )
    sharing = "".join(
        f"""
            if changed(beam.{part.record}, seen{at}) | new_loads:
                for j in range(padded(count)):
                    {_cells(f"part{at}", size)} = share{at}(beam.{part.record}, load_of({row}))"""
        for at, (part, size) in enumerate(zip(model.shared, sizes, strict=True))
    )
    parts = "".join(f"({_cells(f'part{at}', size)}), " for at, size in enumerate(sizes))
    return f"""
def kernel(order, beams, {", ".join(f"q{at}" for at in range(loads))}, mode, flags, floats):
    prefer_wide_vectors()
    inputs = tile({loads})
    prepared = tile({width})
    results = tile({results}){tiles}
    length = q0.shape[1]
    loads_follow_beam = {" or ".join(f"q{at}.shape[0] > 1" for at in range(loads))}
    for first in range(0, length, TILE):
        count = min(TILE, length - first)
        for turn in range(order.size):
            i = order[turn]
            new_loads = turn == 0 or loads_follow_beam
            if new_loads:{fetches}
                for j in range(padded(count)):
                    {_cells("prepared", width)} = prepare_load({_cells("inputs", loads)})
            beam, valid = prepare_beam({", ".join(f"beams[i, {at}]" for at in range(len(model.parameters)))}){sharing}
            for j in range(padded(count)):
                {_cells("results", results)} = finish(beam, valid, {row}, {parts})
            start = i * length + first
            {store}
"""


def loops(model: Model, outputs: tuple[str, ...], layout: Layout) -> str:
    """The kernel. Work goes through tiles on the stack: the compiler sees that they overlap nothing, and vectorises."""
    store = f"store(results, count, start, mode, flags, floats, {'flags' in outputs})"
    return (_flat if layout == "flat" else _nested)(model, 2 + len(float_rows(model, outputs)), store)


def namespace(model: Model) -> dict[str, Any]:
    """The names that `stages` refers to."""
    fields = tuple(parameter.name for parameter in model.parameters) + tuple(model.settings)
    return {
        "Inputs": record_type(f"{model.name}_inputs", fields),
        "Load": _load_type(model),
        "beam_stage": model.beam,
        "load_stage": model.load or _load_type(model),
        "point": model.point,
        **{f"share{at}": part.function for at, part in enumerate(model.shared)},
        **{f"Part{at}": _returned(part.function) for at, part in enumerate(model.shared)},
        "margin": margin,
        "nan": float("nan"),
    }
