"""Finds the unit of a load wherever its header has it: `Vu t`, `Shear (kips) max`, `Mu ton-m`.

A load that is read in the wrong unit can let a beam pass. So any word that could be a unit of force counts. It is
either read as that unit, or the table is refused until the user says what the word means.
"""

import re
from typing import NamedTuple

from ..notation.units import FORCE, MOMENT, Dimension, is_unit, normalise, parse_unit

# Alone these are masses, but above a load they can only be forces.
_MASSES = {"t": "tf", "kg": "kgf", "kgs": "kgf"}
_TONS = ("tf", "shortton", "longton")
# Words that may mean one of several units, or none. The likeliest meaning comes first.
_UNSURE = {
    **dict.fromkeys(("ton", "tons", "tn", "tonelada", "toneladas"), _TONS),
    **dict.fromkeys(("mp", "mt", "т", "тс", "吨", "tấn"), ("tf",)),
    **dict.fromkeys(("kp", "кг", "кгс"), ("kgf",)),
    **dict.fromkeys(("кн", "kilonewtons", "千牛"), ("kN",)),
    **dict.fromkeys(("pound", "pounds", "#"), ("lbf",)),
    **dict.fromkeys(("tonm", "тм", "тсм", "mpm"), ("tf·m",)),
    "newtons": ("N",),
    "кнм": ("kN·m",),
}
_WORD = re.compile(r"[^\W\d_]+|#")
_GLUED = re.compile(r"(?<=[^\W\d_])(kips?(?:ft|in)?|m?ton(?:ne)?s?m?|kgf?m?|lbf?(?:ft|in)?|kn(?:c?m)?|tfm?)$")
_SYMBOLS = {"torque": "T", "moment": "M", "shear": "V", "axial": "N"}


class HeaderUnit(NamedTuple):
    """What a header says of its unit. Both parts are empty if it says nothing."""

    unit: str = ""  # where there is no doubt
    word: str = ""  # else the word that may be one,
    meanings: tuple[str, ...] = ()  # and the units that it may stand for


def as_force(unit: str) -> str:
    """Turn t and kg into the forces that they mean above a load. Any other unit stays."""
    return _MASSES.get(unit.lower(), unit)


def _dimension(unit: str) -> Dimension | None:
    return parse_unit(unit).dimension if is_unit(unit) else None


def _meanings(word: str) -> tuple[str, ...]:
    if word.lower() in _UNSURE:
        return _UNSURE[word.lower()]
    return (as_force(word),) if _dimension(as_force(word)) in (FORCE, MOMENT) else ()


def _is_a_symbol(header: str, match: re.Match[str], load: str) -> bool:
    """The T of `Torque T`, the k of `V_k`, or the Mt that names a torque."""
    word, is_first = match[0], not _WORD.search(header[: match.start()])
    subscripts = ("k", "n", "t") if load == "torque" else ("k", "n")
    is_subscript = header[: match.start()].endswith("_") and word in subscripts
    in_brackets = header[: match.start()].rstrip().endswith(("(", "["))
    is_own_letter = word == _SYMBOLS.get(load) and load != "axial" and not in_brackets
    return is_subscript or is_own_letter or (is_first and len(word) <= 2 and word.lower() not in ("kn", "kg", "lb"))


def _with_length(force: str, before: str, after: str) -> str:
    """A moment's unit, if a length stands beside the force: t-m, ft-kips."""
    following = re.match(r"\s*[-·.*×⋅ ]\s*([a-zA-Z]+)", after)
    preceding = re.search(r"(?<![a-zA-Z])(ft|in|m)[-·.*]$", before)
    for match in filter(None, (following, preceding)):
        if _dimension(f"{force}·{match[1]}") == MOMENT and match[1] != "M":
            return f"{force}·{match[1]}"
    return force


def unit_in_header(header: str, load: str, wanted: Dimension | None = None) -> HeaderUnit:
    """Find the unit of a load anywhere in its header. `wanted` is the load's dimension, where that is known."""
    text, found = normalise(header), []
    for match in _WORD.finditer(text):
        word, glued = match[0], _GLUED.search(match[0].lower())
        if _meanings(word) and _is_a_symbol(text, match, load):
            continue
        forces = _meanings(word) or (_meanings(glued[1]) if glued else ())
        units = [_with_length(force, text[: match.start()], text[match.end() :]) for force in forces]
        if any(unit.endswith(("·ft", "·in")) for unit in units) and forces == _TONS:
            units = [*units[1:], units[0]]  # beside feet, a ton is seldom metric
        is_per_something = text[match.end() :].lstrip().startswith("/")
        could_be_a_letter = word in ("T", "N", "K", "k", "n") or (word == "t" and text[: match.start()].endswith("_"))
        is_sure = _meanings(word) and word.lower() not in _UNSURE and not (could_be_a_letter and units == list(forces))
        if units:
            found.append((word, units, bool(is_sure) and not is_per_something))
    if not found:
        return HeaderUnit()
    word, units, is_sure = found[-1]
    fitting = tuple(unit for unit in units if wanted in (None, _dimension(unit)))
    if len(found) == 1 and is_sure and fitting:
        return HeaderUnit(unit=fitting[0])
    if wanted == MOMENT and not fitting:
        fitting = tuple(f"{unit}·{'ft' if re.match('k$|kip|lb|short|long', unit) else 'm'}" for unit in units)
    return HeaderUnit(word=word, meanings=tuple(unit for unit in fitting if wanted in (None, _dimension(unit))))


def dimension_in_header(header: str) -> Dimension | None:
    """Give the dimension of a force or a moment, if a word of the header may be such a unit."""
    found = unit_in_header(header, "")
    units = [found.unit] if found.unit else found.meanings if len(found.word) > 1 else []
    return _dimension(units[0]) if units else None


def is_only_a_unit(text: str) -> bool:
    """Tell whether each word of the text is, or could be, a unit."""
    words = _WORD.findall(text)
    return any(map(_meanings, words)) and all(_meanings(word) or is_unit(word) for word in words)
