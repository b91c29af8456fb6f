"""The configs and the web page's files. They lie at the top of a checkout, and inside the package in a wheel."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent
CONFIGS = _ROOT / "configs"
ANNEXES = CONFIGS / "annexes"
HANDBOOK = CONFIGS / "books" / "handbook.yaml"
HANDBOOKS = {"si": HANDBOOK, "us": HANDBOOK.with_stem("handbook_us")}  # the editions, by their units
DASHBOARD = _ROOT / "dashboards"


def templates() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CONFIGS.rglob("*.yaml")) if path not in HANDBOOKS.values()}


def annexes() -> dict[str, Path]:
    return {path.stem: path for path in sorted(ANNEXES.glob("*.toml"))}


def summary(template: Path) -> str:
    return template.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def tables_of(template: Path) -> list[str]:
    """The files that go with it."""
    text = template.read_text(encoding="utf-8")
    return re.findall(r"^[^#\n]*?\b(?:cases|file|model): ([\w.-]+\.(?:csv|py))", text, re.MULTILINE) + [
        "NOTICES.md"
    ] * ("NOTICES.md" in text)
