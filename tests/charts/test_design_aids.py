"""Charts as printed design aids: dimensionless, legible at any size, and with their numbers."""

import re
from itertools import combinations

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from pypdf import PdfReader
from pytest import approx

import sweep
from sweep.shipped import HANDBOOK, templates
from tests.helpers import BEAM, study

OMEGA = templates()["omega"]
FIXED = {"width": 300, "stirrup_spacing": 150}


def test_pure_bending_gives_the_classic_omega(cli):
    assert cli("chart", "curves", OMEGA, "--x", "mu", "--by", "tau", "-o", "a.csv").status == 0
    table = pd.read_csv("a.csv")
    assert list(table.columns[:2]) == ["Moment ratio", "torque ratio = 0"]
    np.testing.assert_allclose(table.iloc[:, 1], 1 - np.sqrt(1 - 2 * table.iloc[:, 0]), atol=2e-4)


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


@pytest.fixture(scope="module")
def handbook(tmp_path_factory):
    """The shipped one, with only the curves and pages that the test reads."""
    folder, text = tmp_path_factory.mktemp("handbook"), HANDBOOK.read_text("utf-8")
    text = text.replace("[0, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08]", "[0.04, 0.06]").replace(
        "[0, 0.05, 0.1]", "[0.05]"
    )
    (folder / "aids.yaml").write_text(
        text.replace("[0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03]", "[0.01, 0.02]"), "utf-8"
    )
    book, tables = sweep.handbook(folder / "aids.yaml", output=folder / "aids.pdf")
    sheets = openpyxl.load_workbook(tables)
    found = {}
    for name, chart, page, *_ in list(sheets["About"].values)[1:]:
        header, *rows = sheets[name].values
        table = pd.DataFrame(rows, columns=[0, *(float(each.split("= ")[1]) for each in header[1:])], dtype=float)
        found[chart[:3], "stirrups" in chart, *map(float, re.findall(r"= ([\d.]+)", page))] = table
    return PdfReader(book), found


def read_off(table, x, tau):
    return np.interp(x, table.iloc[:, 0], table.iloc[:, 1:][tau])


def test_the_handbook_holds_for_beams_of_several_sizes(handbook):
    book, tables = handbook
    assert len(book.outline) > 4 and f"of {len(book.pages)}" in book.pages[-1].extract_text()
    # The handbook's worked example reads 0.175 and 0.061 off these charts. Here they are worked out, in N and mm.
    flow = 39.6e6 / (2 * 200 * 500)
    # In bending x = 88 mm. The block takes 422 kN at 35 mm and the top bars 157 kN at 50 mm, so z is 511 mm.
    chord = 181.5e6 / 511 + (165e3 + flow * 1400) / 2
    leg = flow + 165e3 / (2 * 0.9 * 550)
    assert read_off(tables["Eur", False, 2, 0.05], 0.1, 0.04) == approx(chord / (300 * 550 * 20), abs=3e-4)
    assert read_off(tables["Eur", True, 2], 0.05, 0.04) == approx(leg / (300 * 20), abs=3e-4)
    # The rest checks only that a beam with the steel read off a chart is just adequate by our own model.
    codes = [("ec2_2004", "Eur", 20, 500 / 1.15, 500, [0.04, 0.06], [0.05], 1.2, 0.5)]
    codes += [("aci_318_19", "ACI", 30, 420, 420, [0.01, 0.02], [0], 1.7, 0)]
    for model, key, concrete, steel, fy, taus, nus, by_torque, by_shear in codes:
        beams = []
        for b, shape, mu, tau, nu in np.stack(
            np.meshgrid([250, 400, 600], [1.5, 2, 3], [0.04, 0.11], taus, nus), -1
        ).reshape(-1, 5):
            d = b * shape - b / 6
            omega = read_off(tables[key, False, shape, *[nu] * (key == "Eur")], mu, tau)
            steel_of = {"area_bottom": omega * b * d, "area_top": (by_torque * tau + by_shear * nu) * b * d}
            steel_of["stirrup_area"] = read_off(tables[key, True, shape], nu, tau) * b * 100
            beam = {
                "width": b,
                "height": b * shape,
                "cover": b / 10,
                "stirrup_diameter": b / 30,
                "bar_diameter": b / 15,
            }
            beam |= {"torque": tau * b * b * d * concrete / 1e6, "moment": mu * b * d * d * concrete / 1e6}
            beams.append(
                beam | {"shear": nu * b * d * concrete / 1e3} | {k: v * concrete / steel for k, v in steel_of.items()}
            )
        paired = {name: xr.DataArray(column.to_numpy(), dims="beam") for name, column in pd.DataFrame(beams).items()}
        found = sweep.evaluate(
            model, **paired, fc=30, fy=fy, theta=45, stirrup_spacing=100, outputs=["utilisation"]
        ).utilisation
        assert 0.97 < float(found.min()) and float(found.max()) <= 1.01, model
