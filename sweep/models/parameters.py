"""The parameter names that the rectangular beam models share."""

from dataclasses import replace
from math import inf

from ..equations import Flag, Parameter
from ..equations.declaration import Group

_LENGTH = (75.0, 20_000.0)
_STEEL = (150.0, 2500.0)
_AREA = (45.0, 1e6)
_BAR = (1.5, 75.0)


def load(name: str, unit: str, description: str, usual: float = inf, symbol: str = "") -> Parameter:
    return Parameter(
        name, unit, description, 0.0, low=-inf, feature=True, usual=(0.0, usual), group="loads", symbol=symbol
    )


def grouped(group: Group, *parameters: Parameter, rare: bool = False) -> tuple[Parameter, ...]:
    return tuple(replace(each, group=group, rare=rare or each.rare or each.feature) for each in parameters)


OUTLINE = grouped(
    "section",
    Parameter("width", "mm", "section width b", positive=True, usual=_LENGTH, symbol="b"),
    Parameter("height", "mm", "section height h", positive=True, usual=(100.0, 20_000.0), symbol="h"),
    Parameter(
        "web_thickness",
        "mm",
        "web thickness tw of a box; 0 is solid",
        0.0,
        feature=True,
        usual=(8.0, 5000.0),
        symbol="tw",
    ),
    Parameter(
        "flange_thickness", "mm", "flange thickness tf of a box", 0.0, feature=True, usual=(8.0, 5000.0), symbol="tf"
    ),
)
CONCRETE = grouped(
    "materials",
    Parameter("fc", "MPa", "cylinder strength", "0.8 * fcu", positive=True, alternative="fcu", usual=(8.0, 200.0)),
    Parameter("fcu", "MPa", "cube strength", "fc / 0.8", positive=True, alternative="fc", usual=(10.0, 250.0)),
)
BAR_DIAMETER = Parameter(
    "bar_diameter", "mm", "diameter φ of the corner bars", 20.0, positive=True, usual=_BAR, symbol="φ"
)
CAGE = grouped(
    "steel",
    Parameter("cover", "mm", "clear cover to the stirrup", 30.0, usual=(5.0, 200.0), symbol="cv"),
    Parameter("stirrup_diameter", "mm", "stirrup diameter φs", 10.0, usual=_BAR, symbol="φs"),
    BAR_DIAMETER,
)
FY = Parameter("fy", "MPa", "yield stress of the bars", 500.0, positive=True, usual=_STEEL)
GRADES = grouped(
    "materials",
    FY,
    Parameter("stirrup_fy", "MPa", "yield stress of the stirrups", "fy", positive=True, usual=_STEEL, symbol="fyv"),
)
BARS = grouped(
    "steel",
    Parameter("area_bottom", "mm²", "total area of the bottom bars", usual=_AREA, symbol="As,bot"),
    Parameter("area_top", "mm²", "total area of the top bars", usual=_AREA, symbol="As,top"),
    Parameter(
        "area_side",
        "mm²",
        "total area of the side bars; half counts with each face",
        0.0,
        usual=_AREA,
        symbol="As,side",
    ),
)
STEEL = (
    Parameter(
        "stirrup_area",
        "mm²",
        "area Asv of one stirrup leg",
        "pi * stirrup_diameter**2 / 4",
        usual=(1.5, 1e4),
        group="steel",
        rare=True,
        symbol="Asv",
    ),
    Parameter(
        "stirrup_spacing", "mm", "stirrup spacing s", positive=True, usual=(35.0, 2000.0), group="steel", symbol="s"
    ),
    *GRADES,
    *BARS,
)
TENDONS = grouped(
    "prestress",
    Parameter(
        "tendon_area_bottom", "mm²", "tendon area at the bottom bars", 0.0, feature=True, usual=_AREA, symbol="Ap,bot"
    ),
    Parameter("tendon_area_top", "mm²", "tendon area at the top bars", 0.0, feature=True, usual=_AREA, symbol="Ap,top"),
    Parameter(
        "tendon_fy", "MPa", "yield stress of the tendons", 1500.0, positive=True, usual=(500.0, 2500.0), symbol="fpy"
    ),
    rare=True,
)
PRESTRESS = tuple(
    Parameter(
        f"prestress_{face}",
        "kN",
        f"effective prestress force {symbol}, {face}",
        0.0,
        feature=True,
        needs=f"tendon_area_{face}",
        symbol=symbol,
        usual=(0.0, 1e5),
        group="prestress",
        rare=True,
    )
    for face, symbol in (("bottom", "Pb"), ("top", "Pt"))
)
UNBONDED = Parameter(
    "unbonded_length",
    "mm",
    "unbonded length L of the tendons; 0 is bonded",
    0.0,
    feature=True,
    usual=(300.0, 1e6),
    group="prestress",
    rare=True,
    symbol="Lu",
)
TENSILE = Parameter("tensile_coefficient", "1", "f0 / √fcu, in MPa (Yousif Eq 2.6)", 0.36, positive=True, symbol="k0")
NU = Parameter(
    "nu", "1", "effectiveness factor ν of the concrete; 0 takes max(0.7 − fc/200, 0.4)", 0.0, high=1.0, symbol="ν0"
)

REINFORCED = (*OUTLINE, *CONCRETE, *CAGE, *STEEL)
PRESTRESSED = (*REINFORCED, *TENDONS, *PRESTRESS)

# Real beams: what the codes and the best estimate take beside the above.
FLANGE = grouped(
    "section",
    *(
        Parameter(
            f"overhang_{side}",
            "mm",
            f"effective top flange beyond the web, {side}",
            0.0,
            feature=True,
            usual=(25.0, 2e4),
            symbol=f"b{side}",
        )
        for side in ("left", "right")
    ),
    Parameter(
        "slab_thickness", "mm", "thickness hf of that flange", 0.0, feature=True, usual=(25.0, 5000.0), symbol="hf"
    ),
)
LAYERS = grouped(
    "steel",
    *(
        Parameter(
            f"centroid_{face}",
            "mm",
            f"from the {face} face to the centroid of its bars",
            "cover + stirrup_diameter + bar_diameter / 2",
            symbol=f"c{face[:3]}",
            positive=True,
            feature=True,
            usual=(5.0, 5000.0),
        )
        for face in ("bottom", "top")
    ),
    Parameter(
        "stirrup_legs",
        "1",
        "legs of a stirrup; inner ones carry shear only",
        2.0,
        low=2.0,
        high=100.0,
        whole=True,
        symbol="nl",
    ),
    Parameter(
        "area_side", "mm²", "total area of the side bars, taken at mid-depth", 0.0, usual=_AREA, symbol="As,side"
    ),
    Parameter(
        "layer_width",
        "mm",
        "width that a layer of bars needs with its gaps; 0 is unknown",
        0.0,
        rare=True,
        symbol="blayer",
    ),
)
TENDON_LAYOUT = grouped(
    "prestress",
    *(
        Parameter(
            f"tendon_centroid_{face}",
            "mm",
            f"from the {face} face to its tendons",
            f"centroid_{face}",
            symbol=f"cp,{face[:3]}",
            positive=True,
            feature=True,
            usual=(5.0, 5000.0),
        )
        for face in ("bottom", "top")
    ),
    Parameter(
        "prestress_shear", "kN", "Vp of inclined tendons, acting against the shear", 0.0, feature=True, symbol="Vp"
    ),
    Parameter(
        "duct_width",
        "mm",
        "web width lost to ducts, k·Σφ by the code",
        0.0,
        feature=True,
        usual=(5.0, 5000.0),
        symbol="bduct",
    ),
)
CROWDED_BARS = Flag("crowded_bars", "a layer of bars, as written, does not fit between the stirrups with its gaps")
AGGREGATE = Parameter(
    "aggregate_size",
    "mm",
    "size of the coarsest aggregate",
    20.0,
    usual=(2.0, 80.0),
    group="materials",
    rare=True,
    symbol="dg",
)
SOLID_BEAM = (*OUTLINE[:2], *FLANGE, *CONCRETE, *CAGE, *STEEL[:-1], *LAYERS)
REAL_BEAM = (*OUTLINE, *SOLID_BEAM[2:], *TENDONS, *PRESTRESS, *TENDON_LAYOUT)

TORQUE = load("torque", "kN·m", "torque T; the sign does not matter", 1e6, "T")
MOMENT = load("moment", "kN·m", "bending moment M; positive puts the bottom in tension", 1e6, "M")
SHEAR = load("shear", "kN", "shear force V; the sign does not matter", 5e4, "V")
AXIAL = load("axial", "kN", "axial force N; tension is positive", 5e5, "N")
BY_MAGNITUDE = ("torque", "shear", "tau", "force")  # the loads whose sign matters to none of our models

PEAK_MOMENT = Parameter(
    "peak_moment",
    "kN·m",
    "the largest moment of this sign nearby, at a direct support or load; 0 is unknown",
    0.0,
    low=-inf,
    usual=(0.0, 1e6),
    group="loads",
    rare=True,
    symbol="Mmax",
    grows=True,
)

# Steel volume for each unit of length.
STEEL_VOLUME = (
    "area_bottom + area_top + area_side"
    " + stirrup_area * 2 * (width + height - 4 * cover - 2 * stirrup_diameter) / stirrup_spacing"
)
STEEL_AND_TENDONS = STEEL_VOLUME + " + tendon_area_bottom + tendon_area_top"
ALL_LEGS = STEEL_VOLUME + " + stirrup_area * (stirrup_legs - 2) * (height - 2 * cover) / stirrup_spacing"
ALL_STEEL = ALL_LEGS + " + tendon_area_bottom + tendon_area_top"
