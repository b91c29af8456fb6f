"""The bytes and the text of a user's file, in any common encoding."""

import codecs
from pathlib import Path

from ..errors import InputError, notify

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a user's file, and refuse one that is missing or larger than the limit."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1) if path.stat().st_size <= limit else None
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', error)}). Give a readable file.") from None
    if data is None or len(data) > limit:
        raise InputError(f"it is larger than the limit of {limit / 1e6:g} MB. Split it, or use ranges.")
    return data


def decode(data: bytes, name: str) -> str:
    """Turn a file's bytes into text with plain line ends, whatever its encoding."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it is cut short or is not valid {encoding}. Save it again as UTF-8.") from None
        notify(f"{name} is not UTF-8, so it was read as Windows-1252. If a label looks wrong, save it as UTF-8.")
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not a text file. Save it as UTF-8 text, or a table as .xlsx.")
    return text.replace("\ufeff", "").replace("\u200b", "").replace("\r\n", "\n").replace("\r", "\n")
