"""Grades of concrete and steel: C30/37, M25, B500, Grade 60."""

import re

from ..errors import InputError
from .units import PSI

_CYLINDER_AND_CUBE = re.compile(r"(?:rc|c)\s*(\d{1,3})\s*/\s*(\d{1,3})")
_CUBE = re.compile(r"m\s*-?\s*(\d{2,3})")
_STEEL = re.compile(r"(?:b|fe\s*e?|hrb|bst)\s*-?\s*([2-7]\d[05])\s*(?:[a-e]|sd?|n[a-c]|sp)?")
_GRADE = re.compile(r"(?:grade|gr\.?)\s*(\d{2,3})\s*[a-enlrw]?")
_KSI_GRADES = (40, 50, 60, 75, 80, 100)


def is_concrete_grade(text: str) -> bool:
    """Tell whether lower-case text is a grade of concrete. A plain C30 or M20 may be a member's mark too."""
    return bool(_CYLINDER_AND_CUBE.fullmatch(text) or re.fullmatch(r"[cm]\s*-?\s*[1-9]\d?[05]", text))


def concrete_strength(text: str, cube: bool) -> float | None:
    """Give the cube or cylinder strength of a grade in MPa, or None if the text is no grade."""
    if both := _CYLINDER_AND_CUBE.fullmatch(text):
        return float(both[2 if cube else 1])
    if re.fullmatch(r"c\s*\d+", text):
        raise InputError(f"'{text.upper()}' may be a cube or a cylinder strength. Write both, as in C30/37.")
    if not (mark := _CUBE.fullmatch(text)):
        return None
    if (number := int(mark[1])) >= 100:
        raise InputError(
            f"'{text.upper()}' may be a cube strength of {number} kgf/cm² ({number * 0.0980665:.3g} MPa), or a slip "
            f"for M{number // 10}. Write the strength with its unit, as in fcu='{number} kgf/cm2'."
        )
    return number * (1 if cube else 0.8)


def yield_stress(text: str) -> float | None:
    """Give the yield stress of a grade of steel in MPa, or None if the text is no grade."""
    if grade := _GRADE.fullmatch(text):
        number = int(grade[1])
        return number * 1000 * PSI if number in _KSI_GRADES else float(number) if 220 <= number <= 700 else None
    return float(steel[1]) if (steel := _STEEL.fullmatch(text)) else None
