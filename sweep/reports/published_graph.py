"""A study as one graph from its dimensions to its results, in plain data for the page that `sweep publish` writes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..equations.terms import NoValue, Term, arguments_if_varying, in_order, loop_parts, term_of
from ..errors import InputError
from ..kernels.folding import Graph
from ..kernels.program import folded_results
from ..kernels.signs import allowed_signs
from ..study.study import Study


def _constant(term: Term) -> Any:
    """JSON has no infinity and no NaN, so those go as text."""
    value = float(term.value)
    return value if math.isfinite(value) else {math.inf: "Infinity", -math.inf: "-Infinity"}.get(value, "NaN")


def _nodes(roots: Sequence[Term]) -> tuple[list[Any], list[int]]:
    """Each node is its operation, its detail, and the positions of its arguments. They come before it."""
    terms = in_order(roots, arguments_if_varying)
    place = {term: at for at, term in enumerate(terms)}
    nodes = []
    for term in terms:
        detail = term.detail
        if not term.axes:
            nodes.append(["constant", _constant(term)])
            continue
        if term.operation == "loop":
            outside, body = ([place[each] for each in part] for part in loop_parts(term))
            detail = {"states": detail.states, "steps": detail.steps, "outside": outside, "body": body}
        elif term.operation == "state":
            detail = detail[1]
        nodes.append([term.operation, detail, *(place[each] for each in term.arguments)])
    return nodes, [place[root] for root in roots]


def study_graph(study: Study, results: Sequence[str]) -> dict[str, Any]:
    """Give a study's graph for a page. `results` and `by_mode` point at its nodes, and `kept` at that of `where`."""
    graph, model = Graph(), study.kernel_model
    columns = {
        name: graph.leaf("input", name, 1 << axis)
        for axis, dimension in enumerate(study.dimensions)
        for name in dimension.columns
        if name in study.given_units
    }
    keys = [(name, None) for name in results] + [("utilisation_by_mode", at) for at in range(len(model.failure_modes))]
    try:
        with np.errstate(all="ignore"):
            values = study.resolve(columns)
            inputs = dict(zip(model.inputs, graph.fold(*(term_of(values[name]) for name in model.inputs)), strict=True))
            graph.signs |= {
                term: allowed_signs(model.inputs[name])
                for name, term in inputs.items()
                if term in set(columns.values())
            }
            kept = graph.fold(term_of(study.condition(values) if study.condition else True))
            nodes, places = _nodes([*kept, *folded_results(graph, model, keys, inputs)])
    except NoValue as error:
        raise InputError(f"An expression of this study cannot go into a page. {error}") from None
    named, by_mode = places[1 : 1 + len(results)], places[1 + len(results) :]
    return {"nodes": nodes, "kept": places[0], "results": dict(zip(results, named, strict=True)), "by_mode": by_mode}
