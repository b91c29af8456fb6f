"""The theories. This package imports nothing else from sweep; a new theory is a module and a name here."""

from importlib import import_module

from .declaration import Model

_MODULES = (
    "yousif",
    "cracking",
    "pure_torsion",
    "space_truss",
    "space_truss_polygon",
    "stirrup_spacing",
    "aci_skew_bending",
    "membrane",
    "truss_design",
    "dowel_bearing",
    "dowel_splitting",
    "ec2_2004",
    "aci_318_19",
)

MODELS: dict[str, Model] = {name: import_module(f"{__name__}.{name}").MODEL for name in _MODULES}
