"""What must hold for any real beam, in every code."""

import numpy as np
import pytest

import sweep
from sweep.models import MODELS
from tests.helpers import BEAM, paired, real_beams

CODES = [("ec2_2004", {}), ("aci_318_19", {}), ("aci_318_19", {"prestressed_shear": "detailed"}), ("ec2_2023", {})]
CODES += [*(("mc2010", {"level": level}) for level in ("I", "II", "III")), ("aashto_lrfd", {}), ("is_456", {})]
LOADS = ("torque", "moment", "shear", "axial")
NEEDS = ["stirrups_needed", "bottom_bars_needed", "top_bars_needed"]


@pytest.fixture(params=CODES, ids=lambda code: " ".join([code[0], *code[1].values()]))
def code(request):
    name, options = request.param

    def evaluate(given, outputs=("utilisation",), **more):
        taken = {key: values for key, values in given.items() if key in MODELS[name].inputs}
        return sweep.evaluate(name, options=options, outputs=list(outputs), **paired(**taken), **more)

    evaluate.name, evaluate.options = name, options
    return evaluate


@pytest.mark.slow
def test_a_thicker_wall_lowers_no_capacity_against_crushing(code):
    given = real_beams(3) | {"theta": np.full(400, 45.0), "axial": np.zeros(400), "prestress_bottom": np.zeros(400)}
    thin, thick = (
        code(given | {name: given[name] * k for name in ("web_thickness", "flange_thickness")}, ["crushing_shear"])
        for k in (1, 1.1)
    )
    assert (thick.crushing_shear >= thin.crushing_shear * 0.99).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "little",
    [
        {"axial": 1e-7},
        {"axial": -1e-7},
        {"overhang_left": 1e-6, "slab_thickness": 100},
        {"prestress_bottom": 1e-7, "tendon_area_bottom": 1e-6},
    ],
    ids=["tension", "compression", "flange", "prestress"],
)
def test_next_to_nothing_of_a_feature_gives_the_plain_case(code, little):
    given = {name: values for name, values in real_beams(4).items() if name in (*BEAM, *LOADS[:3])}
    given["moment"] += 1
    extended = code(given | {name: np.full(400, float(value)) for name, value in little.items()})
    # A clause that starts with any such feature, and that the model declares, can only cost strength.
    pulled = little.get("axial", 0) > 0 and code.name in ("mc2010", "ec2_2023")
    if "prestress_bottom" in little and code.name == "aci_318_19":  # Vci applies with any prestress
        assert np.isfinite(extended.utilisation).all()
    elif pulled or (code.name == "ec2_2004" and "slab_thickness" not in little):
        assert (extended.utilisation >= code(given).utilisation * (1 - 1e-5)).all()
    else:
        np.testing.assert_allclose(extended.utilisation, code(given).utilisation, rtol=1e-4)


@pytest.mark.slow
def test_the_steel_needed_serves_and_agrees_with_the_verdict(code):
    given = real_beams(5)
    needed = code(given, [*NEEDS, "utilisation"])
    own = [np.pi * 25 / given["stirrup_spacing"], given["area_bottom"], given["area_top"]]
    suffices = np.all([needed[name].values <= each * (1 + 1e-9) for name, each in zip(NEEDS, own, strict=True)], axis=0)
    # In ACI 22.5.6.2, fewer bars can make a beam count as well prestressed, and so pass.
    paradox = suffices & (given["prestress_bottom"] > 0) & (code.name == "aci_318_19")
    assert ((suffices == (needed.utilisation.values <= 1)) | paradox).all()
    possible = np.isfinite(needed.stirrups_needed.values) & (needed.bottom_bars_needed.values < 2e4)
    amounts = [np.where(possible, needed[name].values * (1 + 1e-6), 0) for name in NEEDS]
    built = {"stirrup_area": amounts[0] * given["stirrup_spacing"], "area_bottom": amounts[1], "area_top": amounts[2]}
    utilisation = code(given | built).utilisation.values[possible]
    assert possible.mean() > 0.6 and np.median(utilisation) > 0.85
    assert utilisation.max() < 1.001


def test_axial_compression_is_limited_by_the_section(code):
    beam = {name: np.array([float(value)] * 2) for name, value in (BEAM | {"area_top": 1500}).items()}
    squash = (30 * 180_000 + 500 * 3000) / 1e3
    capacity = -code(beam | {"axial": np.full(2, -1000.0)}, ["axial_capacity"]).axial_capacity[0]
    assert 0.4 * squash < capacity < 0.72 * squash


def test_inner_legs_carry_shear_only(code):
    def stirrups(**given):
        values = {name: np.array([float(value)] * 2) for name, value in (BEAM | {"theta": 45} | given).items()}
        found = code(values | {"stirrup_legs": np.array([2.0, 4.0])}, ["utilisation_by_mode"])
        return found.utilisation_by_mode.sel(failure_mode="stirrups").values

    (two, four), (torque_two, torque_four) = stirrups(shear=300), stirrups(torque=40)
    assert four < 0.85 * two and torque_four == pytest.approx(torque_two)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "low", "high"), [("ec2_2004", 21.8015, 45), ("aci_318_19", 30, 60), ("mc2010", 20, 45)]
)
def test_no_angle_in_the_range_beats_the_best(model, low, high):
    given = paired(**real_beams(12, 150))
    best = sweep.evaluate(model, **given, theta=0, outputs=["utilisation"]).utilisation
    tried = sweep.evaluate(model, **given, theta=np.linspace(low, high, 200), outputs=["utilisation"]).utilisation.min(
        "theta"
    )
    assert (best <= tried * (1 + 1e-8)).all()
    np.testing.assert_allclose(best, tried, rtol=0.01)


@pytest.mark.parametrize(
    ("model", "at_the_minimum"),
    [
        ("aci_318_19", {"fc": 30, "width": 480, "stirrup_area": 75, "stirrup_spacing": 375}),
        ("mc2010", {"fc": 25, "width": 350, "stirrup_area": 49, "stirrup_spacing": 350}),
        ("ec2_2004", {"fc": 25, "width": 350, "stirrup_area": 49, "stirrup_spacing": 350}),
        ("aashto_lrfd", {"fc": 25, "width": 400, "stirrup_area": 49.8, "stirrup_spacing": 300}),
    ],
)
def test_a_beam_at_a_threshold_meets_it_in_any_company(model, at_the_minimum):
    beam = BEAM | at_the_minimum | {"shear": 150, "moment": 50}
    alone = sweep.check(model, **beam)
    for name in at_the_minimum:
        among = sweep.evaluate(model, **beam | {name: [beam[name], 1.1 * beam[name]]}, outputs=["utilisation", "flags"])
        assert float(among.utilisation[0]) == pytest.approx(alone["utilisation"], rel=1e-8)
        assert MODELS[model].flag_names(int(among["flags"][0])) == alone["flags"]
    assert "few_stirrups" not in alone["flags"]
