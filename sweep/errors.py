"""Errors and notices, worded for the engineer: the cause, then the fix."""

import difflib
import importlib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any

_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


class SweepError(Exception):
    """A failure with a message that is fit to show as it is."""

    exit_status = 1


class InputError(SweepError, ValueError):
    """The request cannot be carried out as given. Nothing was changed."""

    exit_status = 2


class UnsuitedModel(InputError):
    """The beam may be sound, but this model cannot take it. `reason` completes a sentence about the model."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


class Unused(str):
    """A notice that a model makes no use of something that was given. It is expected where models are compared."""


class CubeError(SweepError):
    """Stored data is missing or damaged."""


class RunError(SweepError):
    """A run stopped. What it finished is kept."""


def notify(message: str) -> None:
    """Tell the user something that they should know but that does not stop the work."""
    collected = _collected.get()
    if collected is None:
        logging.getLogger("sweep").warning(message)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_notices() -> Iterator[list[str]]:
    """Gather the notices that are given within, each once, and show none of them."""
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = repr(value.item() if hasattr(value, "item") and getattr(value, "ndim", 1) == 0 else value)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(names: Iterable[Any], most: int = 16) -> str:
    """Names with commas between them, cut short if they are many."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def nearest_name(name: Any, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that this is probably a misspelling of."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(str(name)[:100].lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def suggestion(name: Any, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    choices = list(known)
    if not choices:
        return "There is none to choose from."
    nearest = nearest_name(name, choices[:2000])
    return f"Did you mean '{nearest}'?" if nearest else f"Choose from: {listed(choices, 40)}."


def require_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({module}). Install it from a clone of sweep with "
            f"pip install '.[{extra}]', or with pip install 'torsion-sweep[{extra}]' where sweep is installed."
        ) from None


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put the key, row or file in front of any complaint from within."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}" if subject else str(error)) from None
