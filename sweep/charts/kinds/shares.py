"""Each random variable's share α² of the scatter, as bars."""

import numpy as np

from ...errors import InputError
from ..shown import palette
from ..shown.scene import INK, Area, Axis, DesignTable, Line, Panel, Scene, axis_around, bar
from ..shown.view import View
from ..shown.wording import as_plain

_LOAD, _RESISTANCE = "drives failure: α below 0", "resists it: α above 0"


def shares_scene(view: View) -> Scene:
    """With `by`, a bar for each of its values."""
    study, by = view.study, view.roles.get("by")
    if "alpha" not in study.results:
        raise InputError("This study has no α. Write parameters as distributions, and add `reliability: {}`.")
    members: list[dict[str, int]] = [{by: at} for at in view.positions[by].tolist()] if by else [{}]
    places = list(view.panels())
    found = [[view.source.at(["alpha", "beta"], view.fixed(at | each)) for each in members] for _, at in places]
    alphas = np.array([[each["alpha"] for each in row] for row in found])  # panels, members, variables
    if np.isnan(alphas).all():
        raise InputError("There is no design point here, and so no α. `sweep query` gives this point's mode and flags.")
    order = np.argsort(np.nansum(alphas**2, axis=(0, 1)), kind="stable")
    names = [view.naming.words(study.results.scattered[at]) for at in order]
    across, rows = axis_around("share of the scatter, α²", alphas**2), Axis("", -0.6, len(names) - 0.4, names=names)
    panels, height = [], 0.8 / len(members)
    for (title, _), results, of_panel in zip(places, found, alphas[..., order], strict=True):
        betas = ", ".join(f"{float(each['beta']):.2f}" for each in results)
        panels.append(panel := Panel(across, rows, f"{title}{': ' * bool(title)}β = {betas}"))
        for rank, (member, alpha) in enumerate(zip(members, of_panel, strict=True)):
            tips = np.column_stack([alpha**2, np.arange(len(names)) + 0.4 - (rank + 0.5) * height])
            label, colour = (
                "".join(view.label(*each) for each in member.items()),
                palette.MANY[rank % len(palette.MANY)],
            )
            kinds = [(alpha < 0, palette.SERIES[1], _LOAD), (alpha >= 0, palette.SERIES[0], _RESISTANCE)]
            for chosen, fill, legend in [(~np.isnan(alpha), colour, label)] if by else kinds:
                bars = [bar(0, x, y, 0.92 * height) for x, y in tips[chosen]]
                panel.areas += [Area(bars, fill, legend)] * bool(bars)
            hover = [f"{name} {label}\nα {a:+.3f}, α² {a**2:.3f}" for name, a in zip(names, alpha, strict=True)]
            panel.lines.append(Line(tips, INK, 0.0, hover=hover, markers=True))
    headers = [
        ", ".join(["α", *(view.setting(*each) for each in (member | at).items())])
        for _, at in places
        for member in members
    ]
    columns = dict(zip(map(as_plain, headers), alphas[..., order].reshape(len(headers), -1), strict=True))
    table = DesignTable("variable", np.array(names, dtype=object), columns, "α")
    return Scene("What makes the beam fail", f"{view.caption()} {view.credit()}", panels, view.columns, lambda: [table])
