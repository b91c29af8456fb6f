"""Takes the unit at the end of a variable's name, as in Mu_kipft, where the expressions show that it is meant."""

import ast
from dataclasses import replace

from ..equations.expressions import names_in, parse
from ..errors import InputError, collect_notices, notify
from ..notation.spelling import unit_in_name
from ..notation.units import BARE, conversion, parse_unit, standard_unit
from ..study.study import Study


def _converts_by_hand(study: Study, name: str, unit: str) -> bool:
    """Whether an expression has a number that is no load factor, or is the unit's own factor as far as it goes."""
    factor = conversion(unit, standard_unit(parse_unit(unit).dimension))
    texts = [text for text in (*study.formulas.values(), study.where) if text and name in names_in(text, [name])]
    nodes = [node for text in texts for node in ast.walk(parse(text)) if isinstance(node, ast.Constant)]
    numbers = [abs(node.value) for node in nodes if isinstance(node.value, int | float) and node.value]
    typed = {float(f"{each:.{digits}g}") for each in (factor, 1 / factor) for digits in range(3, 12)}
    return factor != 1 and any(not 0.1 <= number < 10 or number in typed for number in numbers)


def _with_units(study: Study, units: dict[str, str]) -> Study | None:
    changed = replace(study, given_units={**study.given_units, **units})
    try:
        with collect_notices():
            _ = changed.expressions, changed.condition
    except InputError:
        return None
    return changed


def with_named_units(study: Study, used: set[str]) -> Study:
    """The study with each variable in the unit that its name ends in, where the expressions agree with that."""
    bare = [name for name, unit in study.given_units.items() if unit == BARE and name in used]
    named = {name: unit for name in bare if (unit := unit_in_name(name))}
    units = {name: unit for name, unit in named.items() if not _converts_by_hand(study, name, unit)}
    for group in [units, *({name: unit} for name, unit in units.items())] if units else ():
        study = _with_units(study, group) or study
    for name, unit in named.items():
        if parse_unit(unit).factor != parse_unit(standard_unit(parse_unit(unit).dimension)).factor:
            plain = f"is a plain number, not converted from {unit}. To have it converted, write '{name} [{unit}]'"
            notify(f"{name} {f'is in {unit}, as its name says' if study.given_units[name] else plain}.")
    return study
