"""The theories. This package imports nothing else from sweep; a new one is a module and a line here."""

from . import cracking, yousif
from .declaration import Model

MODELS: dict[str, Model] = {module.MODEL.name: module.MODEL for module in (yousif, cracking)}
