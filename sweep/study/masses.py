"""The mass of a beam's steel and concrete for each metre of its length, as formulas that any expression may use."""

from collections.abc import Collection

MASS_UNIT = "kg/m"
STEEL_DENSITY, CONCRETE_DENSITY = 7850, 2400  # kg/m³

# Each part is an area, and counts if the model has all of its parameters. Laps and hooks are left out.
_STEEL = {
    **{name: {name} for name in ("area_bottom", "area_top", "area_side", "tendon_area_bottom", "tendon_area_top")},
    "stirrup_area * 2 * (width + height - 4 * cover - 2 * stirrup_diameter) / stirrup_spacing": {
        *("stirrup_area", "stirrup_spacing", "stirrup_diameter", "cover")
    },
    "stirrup_area * (stirrup_legs - 2) * (height - 2 * cover - stirrup_diameter) / stirrup_spacing": {
        *("stirrup_area", "stirrup_spacing", "stirrup_legs", "stirrup_diameter", "cover")
    },
}
# A theory that knows nothing of cover has its stirrups at the faces.
_STIRRUPS_AT_THE_FACES = "stirrup_area * 2 * (width + height) / stirrup_spacing"
_VOID = "(web_thickness > 0) * (width - 2 * web_thickness) * (height - 2 * flange_thickness)"
_FLANGES = "(overhang_left + overhang_right) * slab_thickness"


def mass_formulas(parameters: Collection[str]) -> dict[str, str]:
    """`steel_mass` and `concrete_mass` in kg/m, as far as a model with these parameters has them."""
    names = set(parameters)
    if not {"width", "height"} <= names:
        return {}
    concrete = "width * height"
    if {"web_thickness", "flange_thickness"} <= names:
        concrete += f" - {_VOID}"
    if {"overhang_left", "overhang_right", "slab_thickness"} <= names:
        concrete += f" + {_FLANGES}"
    steel = [text for text, needed in _STEEL.items() if needed <= names]
    if {"stirrup_area", "stirrup_spacing"} <= names and not {"stirrup_diameter", "cover"} <= names:
        steel.append(_STIRRUPS_AT_THE_FACES)
    formulas = {"concrete_mass": f"{CONCRETE_DENSITY} * ({concrete}) / '1 m2'"}
    if steel:
        formulas["steel_mass"] = f"{STEEL_DENSITY} * ({' + '.join(steel)}) / '1 m2'"
    return formulas
