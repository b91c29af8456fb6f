"""Failure modes of concrete beams under torsion, bending and shear, over huge parameter grids."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import CubeError, InputError, RunError, SweepError

if TYPE_CHECKING:
    from .charts.api import chart, choice_map, choice_table, contour, curves, interaction, mode_boundaries, mode_map
    from .charts.books.handbook import handbook
    from .charts.books.publishing import publish
    from .charts.rules import rules
    from .config.templates import init
    from .cube.dataset import open_dataset as open
    from .cube.packing import pack
    from .cube.status import info
    from .engine.api import run, verify
    from .engine.evaluate import evaluate
    from .engine.planning import plan
    from .equations.iteration import argmin, root
    from .equations.steps import step
    from .insight.probability import probability
    from .insight.sensitivity import sensitivity
    from .queries.design import design
    from .reports.catalogue import list_models
    from .reports.comparison import compare
    from .reports.files import write_sheet
    from .reports.frames import query
    from .reports.sheet import check
    from .reports.table_reading import table
    from .service.server import serve
    from .theories.borrowing import modes
    from .theories.tracing import theory
    from .validation.laws import laws
    from .validation.scores import validate

__version__ = "0.4.0"
__all__ = [
    "CubeError",
    "InputError",
    "RunError",
    "SweepError",
    "argmin",
    "chart",
    "check",
    "choice_map",
    "choice_table",
    "compare",
    "contour",
    "curves",
    "design",
    "evaluate",
    "handbook",
    "info",
    "init",
    "interaction",
    "laws",
    "list_models",
    "mode_boundaries",
    "mode_map",
    "modes",
    "open",
    "pack",
    "plan",
    "probability",
    "publish",
    "query",
    "root",
    "rules",
    "run",
    "sensitivity",
    "serve",
    "step",
    "table",
    "theory",
    "validate",
    "verify",
    "write_sheet",
]

# Imported on first use, so that `sweep --help` loads none of the heavy libraries.
_HOMES = {
    "theory": "theories.tracing",
    "modes": "theories.borrowing",
    "step": "equations.steps",
    "root": "equations.iteration",
    "argmin": "equations.iteration",
    "laws": "validation.laws",
    "table": "reports.table_reading",
    "check": "reports.sheet",
    "list_models": "reports.catalogue",
    "compare": "reports.comparison",
    "write_sheet": "reports.files",
    "design": "queries.design",
    "probability": "insight.probability",
    "query": "reports.frames",
    "sensitivity": "insight.sensitivity",
    "validate": "validation.scores",
    **dict.fromkeys(("chart", "contour", "curves", "interaction", "mode_boundaries", "mode_map"), "charts.api"),
    **dict.fromkeys(("choice_map", "choice_table"), "charts.api"),
    "publish": "charts.books.publishing",
    "pack": "cube.packing",
    "rules": "charts.rules",
    "handbook": "charts.books.handbook",
    "init": "config.templates",
    "open": "cube.dataset",
    "info": "cube.status",
    "run": "engine.api",
    "verify": "engine.api",
    "evaluate": "engine.evaluate",
    "plan": "engine.planning",
    "serve": "service.server",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sweep' has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), "open_dataset" if name == "open" else name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
