"""The columns of a schedule: a row for each member, with the beam that was chosen for it.

It must read back in through `join`. So it has the table's own headers for the members, and all that the table said of
each beam, with bars as they were written. The table's other labels are shown only when they are asked for.
"""

from dataclasses import replace

import numpy as np

from ..notation.bars import read_bars
from ..notation.symbols import is_position, names_a_case
from ..study.kinds.members import member_name
from ..study.study import Study
from ..tables.columns import EFFECTIVE_DEPTH
from ..tables.own_schedules import GOVERNING
from ..tables.values import MILD
from .source import Source


def _written_areas(study: Study, name: str) -> np.ndarray:
    """Each member's bars as the table wrote them, or their area where it wrote none."""
    assert study.cases
    pairs = zip(study.cases.columns[name.replace("area_", "bars_")], study.cases.columns[name].tolist(), strict=True)
    return np.array([text if read_bars(text) else member_name(area) for text, area in pairs], dtype=object)


def as_schedule(source: Source) -> tuple[Source, dict[str, str], dict[str, str]]:
    """Give the source with the texts that a schedule needs, its first columns, and those on the governing row.

    Each column comes with the name whose values it shows.
    """
    study, members = source.study, source.study.cases
    assert members
    texts = {
        header: np.array([member_name(each) for each in members.columns[name].tolist()], dtype=object)
        for header, name in study.results.member_keys.items()
    }
    of_beam = {*study.model.inputs, *study.formula_names, EFFECTIVE_DEPTH.name} - {*study.model.growing, "peak_moment"}
    given = [name for name in members.columns if name in of_beam]
    if MILD in members.columns and "stirrup_fy" in study.defaults:
        given.append("stirrup_fy")
    for name in given:
        if name.startswith("area_") and name.replace("area_", "bars_") in members.columns:
            texts[name] = _written_areas(study, name)
    solved = [name for name, found in study.results.found.items() if not study.results[found.result].is_a_choice]
    first = {name: name for name in (*study.results.member_keys, *given, *solved)}
    first |= {name: f" written {name}" for name in texts}
    with_texts = replace(members, columns={**members.columns, **{first[name]: each for name, each in texts.items()}})
    dimensions = tuple(with_texts if each is members else each for each in study.dimensions)
    of_rows = [name for name in (*study.results.texts, *study.results.found) if name not in study.results]
    governing = {GOVERNING + name: name for name in of_rows if names_a_case(name) or is_position(name)}
    return replace(source, study=replace(study, dimensions=dimensions)), first, governing
