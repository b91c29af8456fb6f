"""Failure modes of concrete beams under torsion, bending and shear, over huge parameter grids."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import CubeError, InputError, RunError, SweepError

if TYPE_CHECKING:
    from .charts.api import chart, contour, curves, interaction, mode_boundaries, mode_map
    from .charts.handbook import handbook
    from .cube.dataset import open_dataset as open
    from .cube.status import info
    from .engine.api import run, verify
    from .engine.evaluate import evaluate
    from .engine.planning import plan
    from .equations.iteration import argmin, root
    from .equations.steps import step
    from .queries.design import design
    from .reports.comparison import compare
    from .reports.files import write_sheet
    from .reports.frames import query
    from .reports.sheet import check
    from .reports.table_reading import table
    from .service.server import serve
    from .study.borrowing import modes
    from .study.templates import init
    from .study.theories import theory
    from .uncertainty.probability import probability
    from .uncertainty.sensitivity import sensitivity
    from .validation.laws import laws
    from .validation.scores import validate

__version__ = "0.1.0"
__all__ = [
    "CubeError",
    "InputError",
    "RunError",
    "SweepError",
    "argmin",
    "chart",
    "check",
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
    "mode_boundaries",
    "mode_map",
    "modes",
    "open",
    "plan",
    "probability",
    "query",
    "root",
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
    "theory": "study.theories",
    "modes": "study.borrowing",
    "step": "equations.steps",
    "root": "equations.iteration",
    "argmin": "equations.iteration",
    "laws": "validation.laws",
    "table": "reports.table_reading",
    "check": "reports.sheet",
    "compare": "reports.comparison",
    "write_sheet": "reports.files",
    "design": "queries.design",
    "probability": "uncertainty.probability",
    "query": "reports.frames",
    "sensitivity": "uncertainty.sensitivity",
    "validate": "validation.scores",
    **dict.fromkeys(("chart", "contour", "curves", "interaction", "mode_boundaries", "mode_map"), "charts.api"),
    "handbook": "charts.handbook",
    "init": "study.templates",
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
