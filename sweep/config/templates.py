"""The shipped configs, as starting points."""

import os
from pathlib import Path

from .. import shipped
from ..errors import InputError, about
from ..notation.spelling import read_choice


def all_templates() -> dict[str, Path]:
    """Every file that `sweep init` can copy, by its name."""
    return shipped.templates() | {path.stem: path for path in shipped.HANDBOOKS.values()} | shipped.annexes()


def copy_file(source: Path, target: Path) -> None:
    """Copy a shipped file, unless that would replace another."""
    if target.exists() and (target.is_dir() or target.read_bytes() != source.read_bytes()):
        raise InputError(f"{target} exists already. Choose another name with -o, or remove it.")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(source.read_bytes())


def find_template(name: str) -> Path:
    """The shipped file of this name."""
    with about("template"):
        return all_templates()[read_choice(name, all_templates())]


def init(template: str = "yousif", output: str | os.PathLike[str] | None = None) -> Path:
    """Write a commented config to start from, with any tables or theory that it needs.

    Parameters
    ----------
    template : str
        The name of a model, or of any other template that `sweep init --list` shows.
    output : path, optional
        The file to write. By default it has the template's name. A file that differs is never replaced.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Examples
    --------
    >>> sweep.init("ec2_2004").name
    'ec2_2004.yaml'
    """
    source = find_template(template)
    target = Path(output or source.name)
    if target.suffix.lower().replace(".yml", ".yaml") != source.suffix:
        kind = source.suffix[1:].upper()
        raise InputError(f"{target}: this template is {kind}. Give a name that ends in {source.suffix}.")
    copy_file(source, target)
    for table in shipped.tables_of(source):
        copy_file(source.with_name(table), target.with_name(table))
    return target
