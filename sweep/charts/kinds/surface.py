"""The failure surface of three loads, for a browser."""

from typing import Any

import numpy as np

from ..drawing.interactive import FONT
from ..shown import palette
from ..shown.wording import as_markup, as_plain, spoken
from .diagram import Diagram

_SIDE = 90


def surface_figure(diagram: Diagram, negative: bool) -> dict[str, Any]:
    """Build the Plotly figure of the surfaces. With `negative`, they take in hogging and compression."""
    turn, lift = np.meshgrid(np.linspace(0, np.pi / 2, _SIDE), np.linspace(0, np.pi / 2, _SIDE))
    octant = np.round([np.cos(turn) * np.cos(lift), np.sin(turn) * np.cos(lift), np.sin(lift)], 14).reshape(3, -1)
    corner = (np.arange(_SIDE - 1)[:, None] * _SIDE + np.arange(_SIDE - 1)).ravel()
    faces = np.hstack([[corner, corner + 1, corner + _SIDE], [corner + 1, corner + _SIDE + 1, corner + _SIDE]])
    directions = octant
    for axis in diagram.signed_axes(negative):
        faces = np.hstack([faces, faces + directions.shape[1]])
        directions = np.hstack([directions, directions * np.where(np.arange(3) == axis, -1, 1)[:, None]])

    traces: list[dict[str, Any]] = []
    for label, envelope in diagram.envelopes:
        model, rays = envelope.study.model, directions * envelope.scales()[:, None]
        points, colours = envelope.reach(rays)[0], palette.mode_colours(model)
        modes = envelope.reach(rays[:, faces].mean(axis=1))[1]
        for code in np.unique(modes).tolist():
            kept = faces[:, (modes == code) & np.isfinite(points[:, faces]).all(axis=(0, 1))]
            used, local = np.unique(kept, return_inverse=True)
            name = f"{label} {palette.mode_legend(model, code)}".strip()
            traces.append(
                dict(zip("xyz", diagram.drawn(envelope, points[:, used].T).T.round(5).tolist(), strict=True))
                | dict(zip("ijk", [row.tolist() for row in local.reshape(kept.shape)], strict=True))
                | {"type": "mesh3d", "color": colours[code], "name": as_markup(name), "showlegend": True}
                | {"opacity": 1.0 if len(diagram.envelopes) == 1 and not diagram.cases else 0.7, "hoverinfo": "text"}
                | {"text": [as_markup(f"{diagram.hover(point)}\n{name}") for point in points[:, used].T]}
                | {"lighting": {"ambient": 0.85, "diffuse": 0.3, "specular": 0.0}}
            )
    if diagram.cases:
        dots, texts, _ = diagram.load_points()
        traces.append(
            dict(zip("xyz", dots.T.tolist(), strict=True))
            | {"type": "scatter3d", "mode": "markers+text", "text": list(map(as_markup, texts)), "name": "load case"}
            | {"marker": {"size": 4, "color": "#1a1a1a"}}
        )
    axes = {f"{xyz}axis": {"title": {"text": as_markup(t)}} for xyz, t in zip("xyz", diagram.titles(), strict=True)}
    title = "Failure surface of " + ", ".join(map(spoken, diagram.axes))
    layout = {
        "title": {"text": title},
        "font": FONT,
        "scene": axes | {"aspectmode": "cube", "camera": {"eye": {"x": 1.6, "y": 1.6, "z": 0.9}}},
        "height": 700,
        "meta": {"title": title, "caption": as_plain(diagram.caption())},
    }
    return {"data": traces, "layout": layout}
