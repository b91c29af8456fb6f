"""Charts as printed design aids: dimensionless, legible at any size, and with their numbers."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from pypdf import PdfReader
from pytest import approx

import sweep
from sweep.shipped import templates
from tests.helpers import BEAM, study

OMEGA = templates()["omega"]
FIXED = {"width": 300, "stirrup_spacing": 150}


@pytest.mark.slow
def test_pure_bending_gives_the_classic_omega(cli):
    assert cli("chart", "curves", OMEGA, "--x", "mu", "--by", "tau", "-o", "a.csv").status == 0
    table = pd.read_csv("a.csv")
    assert list(table.columns[:2]) == ["Moment ratio", "torque ratio = 0"]
    np.testing.assert_allclose(table.iloc[:, 1], 1 - np.sqrt(1 - 2 * table.iloc[:, 0]), atol=2e-4)


@pytest.mark.slow
def test_limits_give_the_least_stirrups_of_the_code():
    beam = BEAM | {"shear": 20, "solve": {"for": "stirrup_area", "within": [0, 400], "limits": True}}
    # EN 1992-1-1, Eq 9.5N, for each of two legs.
    assert float(sweep.evaluate("ec2_2004", **beam).required) == approx(0.08 * 30**0.5 / 500 * 300 * 150 / 2, rel=1e-4)
    sized = {"model": "ec2_2004", "solve": beam.pop("solve")}
    assert float(sweep.evaluate("best_estimate", **beam, designed_by=sized).required) == approx(19.718, rel=1e-3)


def outlines(figure):
    """Each visible text with its turned rectangle, a little shrunk."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.canvas.draw()
    hidden = set()
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        ticks = [*axis.majorTicks, *axis.minorTicks]
        drawn = axis._update_ticks()
        hidden |= {label for tick in ticks if tick not in drawn for label in (tick.label1, tick.label2)}
    for text in set(figure.findobj(Text)) - hidden:
        if text.get_visible() and text.get_text().strip():
            angle, box = text.get_rotation(), text.get_window_extent(renderer)
            text.set_rotation(0)
            width, height = text.get_window_extent(renderer).size * [0.48, 0.42]
            text.set_rotation(angle)
            corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * [width, height]
            place = Affine2D().rotate_deg(angle).translate(*(box.min + box.max) / 2)
            yield text, Outline(place.transform(corners))


def assert_legible(figure):
    found = list(outlines(figure))
    cut_off = [text for text, outline in found if not all(figure.bbox.contains(*each) for each in outline.vertices)]
    assert cut_off == []
    assert [(a, b) for (a, one), (b, other) in combinations(found, 2) if one.intersects_path(other)] == []
    return [text for text, _ in found]


KINDS = [
    ("mode-map", {"x": "moment", "y": "torque", "height": 600} | FIXED),
    ("mode-map", {"x": "moment", "y": "torque", "col": "height"} | FIXED),
    ("contour", {"x": "height", "y": "torque", "moment": 100} | FIXED),
    ("curves", {"x": "torque", "by": "height", "moment": 100, "value": "utilisation"} | FIXED),
    ("interaction", {"by": "height"} | FIXED),
    ("effects", FIXED),
    ("pairs", FIXED),
]


@pytest.mark.slow
@pytest.mark.parametrize("style", ["screen", "print"])
@pytest.mark.parametrize("number", range(len(KINDS)))
def test_no_label_is_cut_off_or_lies_on_another(number, style):
    (kind, options), random = KINDS[number], np.random.default_rng([number, len(style)])
    model = random.choice(["yousif", "ec2_2004"])
    config = study(str(model), fc=int(random.integers(20, 60)), shear=int(random.integers(0, 200)))
    has_panels = kind in ("effects", "pairs") or "col" in options
    size = random.uniform([140, 100], [220, 170]) if has_panels else random.uniform([80, 70], [150, 130])
    figure = sweep.chart(kind, config, style=style, size=tuple(size), **options)
    assert figure.get_size_inches() * 25.4 == approx(size)
    assert_legible(figure)
    figure.set_size_inches(figure.get_size_inches() * [1.3, 0.95])
    assert_legible(figure)


@pytest.mark.slow
def test_a_journal_takes_the_pdf_as_it_is(tmp_path):
    figure = sweep.curves(OMEGA, x="mu", by="tau", style="print", size=(90, 70), output=tmp_path / "a.pdf")
    assert min(text.get_fontsize() for text in assert_legible(figure)) >= 7
    (page,) = PdfReader(tmp_path / "a.pdf").pages
    assert float(page.mediabox.width) == approx(90 * 72 / 25.4, abs=0.1)
    assert {font.get_object()["/Subtype"] for font in page["/Resources"]["/Font"].values()} == {"/Type0"}
    pixels = np.asarray(figure.canvas.buffer_rgba())[..., :3].astype(int)
    assert np.ptp(pixels, axis=-1).max() == 0


def test_expressions_as_axes_points_and_your_own_axes(cube):
    axes, tests = Figure().subplots(), pd.DataFrame({"torque": [30.0, 60.0], "moment": [100.0, 200.0]})
    options = {"x": "lever: moment / '100 kN'", "y": "torque", "height": 600, "points": tests}
    assert sweep.mode_map(cube, FIXED, ax=axes, **options) is axes.figure
    assert axes.get_xlabel() == "lever (mm)" and axes.get_xlim() == approx((-1000, 4500))
    assert axes.lines[-1].get_xydata() == approx(np.array([[1000, 30], [2000, 60]]))
