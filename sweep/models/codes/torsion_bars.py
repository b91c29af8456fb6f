"""The bars around the stirrup that torsion needs: one in each corner, and others at a greatest spacing.

A beam is given by the areas of its bars, and their number may be unknown. An area is always too small if it cannot
make enough bars of the thinnest size that counts. Where the number is known, it must be enough too.
"""

from math import inf, pi

from ...equations import Flag, Parameter, Term, Value, stated, where
from ...equations.operations import floor
from ..beam import Beam

_THINNEST = 8.0  # mm, where a code names no least diameter

COUNTS = tuple(
    Parameter(
        f"bar_count_{place}",
        "1",
        f"number of {words}, for their spacing in torsion; 0 is unknown",
        0.0,
        whole=True,
        group="steel",
        rare=True,
        symbol=f"n{symbol}",
    )
    for place, words, symbol in (
        ("bottom", "bottom bars", "bot"),
        ("top", "top bars", "top"),
        ("side", "side bars on both sides together", "side"),
    )
)
FLAGS = (
    *(
        Flag(
            f"sparse_{face}_bars",
            f"torsion needs a bar in each {face} corner, and more between them in a wide beam",
            limits=(f"area_{face}", f"bar_count_{face}"),
        )
        for face in ("bottom", "top")
    ),
    Flag("sparse_side_bars", "the side bars are too far apart, or too thin", limits=("area_side", "bar_count_side")),
)


def _bars_between(corners: Term, widest: Value) -> Term:
    """How many bars must stand between two corner bars that are this far apart."""
    return floor(corners / widest * (1 - 1e-9))


def _too_few(area: Term, count: Term, needed: Value, thinnest: Value) -> Term:
    return (area < needed * pi * thinnest**2 / 4) | ((count > 0) & (count < needed))


def face_flags(s: Beam, twisted: Term, widest: float, thinnest: Value = _THINNEST) -> dict[str, Term]:
    """The flags of the bottom and the top. Tendons stand for bars only if they lie as near to the face."""
    needed: Value = 2.0
    if widest < inf:
        needed = stated("nface", "", 2 + _bars_between(s.x0, widest), "1", "bars that torsion needs at a face")
    found = {}
    for name, face, count in (("bottom", s.bottom, s.p.bar_count_bottom), ("top", s.top, s.p.bar_count_top)):
        tendons = where(face.cp <= face.c, face.tendons, 0.0)
        known_count = where(tendons > 0, 0.0, count)
        found[f"sparse_{name}_bars"] = twisted & _too_few(face.bars + tendons, known_count, needed, thinnest)
    return found


def side_flag(s: Beam, applies: Term, widest: Value, thinnest: Value = _THINNEST) -> dict[str, Term]:
    """The flag of side bars that are there but too few. A beam with none has `no_side_bars` instead."""
    needed = stated("nsides", "", 2 * _bars_between(s.y0, widest), "1", "bars that both sides need together")
    return {"sparse_side_bars": (applies & (s.side > 0)) & _too_few(s.side, s.p.bar_count_side, needed, thinnest)}


def flags(s: Beam, twisted: Term, widest: float, thinnest: Value = _THINNEST) -> dict[str, Term]:
    """All the flags, for a code with one greatest spacing all around the stirrup."""
    return face_flags(s, twisted, widest, thinnest) | side_flag(s, twisted, widest, thinnest)
