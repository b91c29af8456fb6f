"""Fonts of this machine for the letters that our own font lacks, such as those of Chinese names."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ..errors import notify, shown


def own_font(name: str = "DejaVuSans") -> Path:
    """Find a font that matplotlib carries, since those have Greek letters and the signs of mathematics."""
    package = find_spec("matplotlib")
    assert package and package.origin
    return Path(package.origin).parent / f"mpl-data/fonts/ttf/{name}.ttf"


@cache
def _letters_of(font: Path) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):  # a font that cannot be read has no letters
        return frozenset(map(chr, FT2Font(str(font)).get_charmap()))
    return frozenset()


def _has_truetype_outlines(font: Path) -> bool:
    """Only those can be embedded in our PDFs. The table of outlines is listed in a font's first bytes."""
    with suppress(OSError), font.open("rb") as file:
        return b"glyf" in file.read(1024)
    return False


def _installed_fonts() -> Iterator[Path]:
    from matplotlib.font_manager import findSystemFonts

    def is_styled(path: Path) -> bool:
        return any(word in path.name.lower() for word in ("bold", "italic", "oblique", "light", "black", "thin"))

    return iter(sorted(map(Path, findSystemFonts()), key=lambda path: (is_styled(path), path)))


def fonts_for(text: str, truetype_only: bool = True) -> dict[str, Path]:
    """Find a font for each letter of the text that our own lacks. A notice names any letter that none has."""
    unusual = {letter for letter in set(text) if letter > "\u024f" and not letter.isspace()}
    missing = unusual - _letters_of(own_font()) if unusual else set()
    found: dict[str, Path] = {}
    for font in _installed_fonts() if missing else ():
        if _has_truetype_outlines(font) or not truetype_only:
            found |= dict.fromkeys(missing & _letters_of(font), font)
            missing -= found.keys()
        if not missing:
            break
    if missing:
        notify(
            f"No TrueType font of this machine has the letters {shown(''.join(sorted(missing)))}, so they cannot be "
            "drawn. Install one that has them, such as WenQuanYi for Chinese, or write the file as .html."
        )
    return found
