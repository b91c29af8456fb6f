"""The key `optimise`: what is chosen, what is sought, and what a beam must do to qualify."""

import ast
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...equations.expressions import parse
from ...errors import InputError, about, shown
from ...notation.numbers import convert
from ...notation.spelling import fold, read_choice, read_keys

AMERICAN = {"optimize": "optimise", "minimize": "minimise", "maximize": "maximise", "utilization": "utilisation"}
_KEYS = ("over", "minimise", "maximise", "for_all", "for_each", "subject_to", "utilisation", "limits")


class Goal(NamedTuple):
    over: tuple[str, ...]  # the dimensions to choose
    objective: str
    maximises: bool = False
    for_all: tuple[str, ...] = ()  # the dimensions at every value of which a beam must qualify
    for_each: tuple[str, ...] = ()  # the columns of the table that name a member
    subject_to: str | None = None
    utilisation: float = 1.0
    limits: bool = True

    def in_words(self, candidates: int) -> str:
        """A sentence that says what is sought among so many candidates, and what a beam must do to qualify."""
        needs = [f"has a utilisation of at most {self.utilisation:g}"]
        if self.limits:
            needs.append("keeps the limits of the model")
        if self.subject_to:
            needs.append(f"meets “{self.subject_to}”")
        every = [*self.for_all, *(["row of its member"] if self.for_each else [])]
        where = f", at every {' and '.join(every)}" if every else ""
        sought = f"{'greatest' if self.maximises else 'least'} {self.objective}"
        unless = "" if self.limits else ", whether or not it keeps the limits of the model"
        all_needs = " and ".join(filter(None, [", ".join(needs[:-1]), needs[-1]]))
        return (
            f"Each point holds the beam of {sought} among {candidates:,} candidates. "
            f"One qualifies if it {all_needs}{where}{unless}."
        )

    def as_config(self) -> dict[str, Any]:
        """The key's content, with its defaults written out."""
        config = {
            "over": list(self.over),
            "maximise" if self.maximises else "minimise": self.objective,
            "for_all": list(self.for_all),
            "for_each": list(self.for_each),
            "subject_to": self.subject_to,
        }
        given = {key: value for key, value in config.items() if value}
        return given | {"utilisation": self.utilisation, "limits": self.limits}


def in_british(given: Any) -> Any:
    """A mapping with its American keys respelled. Anything else is returned as it is."""
    if not isinstance(given, Mapping):
        return given
    respelled = {AMERICAN.get(fold(key), key): value for key, value in given.items()}
    if len(respelled) < len(given):
        raise InputError("a key is given in both its British and its American spelling. Keep one of them.")
    return respelled


def names_under(given: Any) -> tuple[str, ...]:
    """One name, names with commas between them, or a list of names."""
    items = given.split(",") if isinstance(given, str) else given
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) and item.strip() for item in items):
        raise InputError(f"{shown(given)} must be a list of names, as in [width, height].")
    names = tuple(item.strip() for item in items)
    if len({fold(name) for name in names}) < len(names):
        raise InputError("a name is repeated. Give each once.")
    return names


def names_compared_with_texts(expression: str) -> set[str]:
    """Find the names that are tested against a text, as in `kind == 'edge'` or `kind in ('edge', 'corner')`."""
    names = set[str]()
    for node in ast.walk(parse(expression)):
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.Eq | ast.NotEq | ast.In | ast.NotIn):
            sides = [node.left, node.comparators[0]]
            items = [item for side in sides for item in getattr(side, "elts", [side])]
            if any(isinstance(item, ast.Constant) and isinstance(item.value, str) for item in items):
                names |= {side.id for side in sides if isinstance(side, ast.Name)}
    return names


def read_goal(given: Any) -> Goal:
    """Read the key. Its names are matched to the study's later, when that has its dimensions."""
    keys = {key: value for key, value in read_keys(in_british(given), _KEYS, ["over"]).items() if value is not None}
    names = {}
    for key in ("over", "for_all", "for_each"):
        with about(key):
            names[key] = names_under(keys.get(key, ()))
    if not names["over"]:
        raise InputError("over: the list is empty, so there are no candidates. Name the dimensions to choose.")
    if ("minimise" in keys) == ("maximise" in keys):
        raise InputError("give one of `minimise` and `maximise`, as in minimise: steel_mass.")
    for key in keys.keys() & {"minimise", "maximise", "subject_to"}:
        with about(key):
            parse(keys[key])
    with about("utilisation"):
        if (utilisation := convert(keys.get("utilisation", 1), "1")) <= 0:
            raise InputError(f"{utilisation:g} is not a utilisation to stay within. Give a number above 0, such as 1.")
    with about("limits"):
        limits = read_choice(keys.get("limits", True), ("true", "false", "yes", "no")) in ("true", "yes")
    objective = keys["maximise" if "maximise" in keys else "minimise"]
    return Goal(
        names["over"],
        objective,
        "maximise" in keys,
        names["for_all"],
        names["for_each"],
        keys.get("subject_to"),
        utilisation,
        limits,
    )
