"""Bars, stirrups and sections as engineers write them: 3T20, (4) #8, 4L-Ø10@150, 300x600."""

import math
import re
from typing import Any, NamedTuple

from ..errors import InputError, shown
from .units import LENGTH, normalise, parse_unit

STIRRUP_NAMES = ("stirrup_diameter", "stirrup_area", "stirrup_spacing", "stirrup_legs")
# ASTM A615: the size, and its nominal diameter in inches and area in square inches.
_US_BARS = {
    3: (0.375, 0.11), 4: (0.5, 0.20), 5: (0.625, 0.31), 6: (0.75, 0.44), 7: (0.875, 0.60), 8: (1.0, 0.79),
    9: (1.128, 1.00), 10: (1.27, 1.27), 11: (1.41, 1.56), 14: (1.693, 2.25), 18: (2.257, 4.00),
}  # fmt: skip
# CSA G30.18, in mm and mm².
_CANADIAN_BARS = {
    10: (11.3, 100), 15: (16.0, 200), 20: (19.5, 300), 25: (25.2, 500), 30: (29.9, 700), 35: (35.7, 1000),
    45: (43.7, 1500), 55: (56.4, 2500),
}  # fmt: skip
_ROUND, _MM = r"(?:[øφϕ⌀∅ф]|phi|fi|dia\.?)", r"\d{1,2}(?:\.\d)?"
_SIZE = (
    rf"(?:(?:#|no\.?)\s*(?P<us>\d{{1,2}})|(?P<canadian>[1-5][05])m"
    rf'|{_ROUND}?\s*(?P<above>\d)[/⁄](?P<below>[248])\s*(?:"|in)|{_ROUND}\s*1\s*(?P<inch>"|in)'
    rf"|(?P<kind>{_ROUND}|h[abd]|db|[thyrnd])\s*(?P<mm>{_MM})(?:\s*mm)?"
    rf"|(?P<mm_first>{_MM})\s*(?:mm\s*{_ROUND}?|{_ROUND}))"
)
_BARS = re.compile(rf"(?:\(?(?P<count>[1-9]\d{{0,2}})(?!\d)\)?\s*(?:nos\.?)?\s*[-x×]?\s*)??{_SIZE}")
_STIRRUPS = re.compile(
    rf"(?:(?P<count>[1-9])\s*[-x×]?\s*(?!\d))??{_SIZE}\s*(?:@|at|/|-|c/|e=?)\s*(?P<spacing>\d+(?:\.\d+)?)\s*"
    r'(?P<unit>[a-z"]*?)\.?\s*(?:c/c|o\.?c\.?|crs|cts|ctrs)?'
)
_LEGS = re.compile(r"[\s,(]*(?<![\d.])(\d{1,2})\s*-?\s*(?:legged|legs?|l(?![a-z]))\)?[\s,-]*")
_SECTION = re.compile(
    r'(?P<mark>[a-z][a-z\s_-]*)?(?P<first>\d+(?:\.\d+)?)\s*(?P<inner>mm|cm|m|in|")?\s*[x×*х]\s*'
    r'(?P<second>\d+(?:\.\d+)?)\s*(?P<unit>mm|cm|m|in|")?'
)
_NONE = ("-", "--", "—", "none", "nil")


class Group(NamedTuple):
    """Bars of one size, as written between two plus signs."""

    number: int
    diameter: float
    area: float  # of one
    mild: bool = False  # R, which is plain mild steel in most countries


Bars = tuple[Group, ...]


class Stirrups(NamedTuple):
    values: dict[str, float]  # by parameter; the legs only if they are written
    mild: bool = False


def plain_text(value: Any) -> str:
    """Give a value as plain text in lower case, or '' if it is no short text."""
    return normalise(value).lower() if isinstance(value, str) and len(value) <= 200 else ""


def _group(match: re.Match[str]) -> Group:
    number = int(match["count"] or 1)
    if match["us"]:
        if int(match["us"]) not in _US_BARS:
            raise InputError(f"there is no US bar #{match['us']}. Use #3 to #11, #14 or #18, or a diameter, as in Ø25.")
        inches, area = _US_BARS[int(match["us"])]
        return Group(number, round(inches * 25.4, 4), area * 25.4**2)
    if match["canadian"]:
        if int(match["canadian"]) not in _CANADIAN_BARS:
            raise InputError(f"there is no Canadian bar {match['canadian']}M. Give a diameter, as in Ø25.")
        return Group(number, *_CANADIAN_BARS[int(match["canadian"])])
    inches = int(match["above"]) / int(match["below"]) if match["above"] else float(bool(match["inch"]))
    diameter = round(25.4 * inches, 4) or float(match["mm"] or match["mm_first"] or 0)
    return Group(number, diameter, math.pi * diameter**2 / 4, match["kind"] == "r")


def read_bars(value: Any) -> Bars | None:
    """Read bars such as 3T20+2T16. A dash gives no bars, and a value that is not written so gives None."""
    if (text := plain_text(value)) in _NONE:
        return ()
    matches = [_BARS.fullmatch(part.strip()) for part in text.split("+")]
    # A bare 20 mm is a length.
    if not all(matches) or re.fullmatch(r'[\d./⁄ ]+(mm|in|")', text):
        return None
    return tuple(_group(match) for match in matches if match)


def count_of(bars: Bars) -> int:
    """Count the bars of all the groups."""
    return sum(group.number for group in bars)


def total_area(bars: Bars) -> float:
    """Give the area of all the bars, in mm²."""
    return sum(group.number * group.area for group in bars)


def thickest(bars: Bars | None) -> float:
    """Give the diameter of the thickest bar, in mm."""
    return max((group.diameter for group in bars or ()), default=0.0)


def read_legs(value: Any) -> float | None:
    """Read a stirrup's number of legs, or give None if the value is not written so."""
    return float(match[1]) if (match := _LEGS.fullmatch(plain_text(value))) else None


def _spacing(value: str, match: re.Match[str], bare: str) -> float:
    unit, number = match["unit"] or bare, float(match["spacing"])
    if not unit and (match["us"] or match["above"]):
        raise InputError(f"{shown(value)} does not say if its spacing is in inches. Write the unit, as in #4@6in.")
    if not unit and number < 50:
        raise InputError(
            f"{shown(value)} may be spaced at {number:g} cm or at {number:g} mm. Write the unit, as in Ø8/20cm."
        )
    if parse_unit(unit or "mm").dimension != LENGTH:
        raise InputError(f"the spacing in {shown(value)} is not a length. Write it as in Ø10@150 or #4@6in.")
    if match["us"] and int(match["us"]) >= 6 and unit in ("mm", "cm", "m"):
        size = int(match["us"])
        raise InputError(
            f"{shown(value)} may be a bar of {size} mm, or the US bar of {size}/8 in. "
            f"Write Ø{size} for the first, or give the spacing in inches for the second."
        )
    return round(number * parse_unit(unit or "mm").factor, 9)


def read_stirrups(value: Any, bare: str = "") -> Stirrups | None:
    """Read stirrups such as T10@150. `bare` is the unit of a spacing that has none, where a header gives one."""
    text = plain_text(value)
    if text in _NONE:
        return Stirrups({"stirrup_diameter": 0.0, "stirrup_area": 0.0, "stirrup_spacing": 1000.0})
    legs = _LEGS.search(text)
    text = re.sub(r"^(?=\d+\s*(?:mm)?\s*@)", "ø", _LEGS.sub(" ", text, count=1).strip())
    if not (match := _STIRRUPS.fullmatch(text)):
        if "@" in text:
            raise InputError(f"{shown(value)} is not one bar at one spacing. Write it as in Ø10@150 or 4L-#4@6in.")
        return None
    bar = _group(match)
    values = dict(zip(STIRRUP_NAMES, (bar.diameter, bar.area, _spacing(value, match, bare)), strict=False))
    if legs or bar.number > 1:  # 2T10@150 is two legs or two hoops, and is read as the weaker
        values["stirrup_legs"] = float(legs[1] if legs else bar.number)
    return Stirrups(values, bar.mild)


def is_section(value: Any) -> bool:
    """Tell whether a value is written as a section, such as 300x600."""
    return bool(_SECTION.fullmatch(plain_text(value)))


def read_section(value: Any, bare: str = "") -> tuple[float, float]:
    """Read the two sides of 300x600 in mm, in the order written."""
    if not (match := _SECTION.fullmatch(plain_text(value))):
        raise InputError(f"{shown(value)} is not a section. Write the width and the height, as in 300x600.")
    sides, unit = (float(match["first"]), float(match["second"])), match["unit"] or match["inner"] or bare
    if not unit and min(sides) < 75:
        raise InputError(
            f"{shown(value)} may be in cm, inches or metres. Write the unit, as in 30x60cm or 'Size [in]'."
        )
    first, second = (parse_unit(each or "mm").factor for each in (match["inner"] or unit, unit))
    return round(sides[0] * first, 9), round(sides[1] * second, 9)
