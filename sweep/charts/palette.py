"""One palette: a ramp of lightness for each family, on hues from Okabe and Ito's colour-blind-safe set."""

from ..equations.declaration import FIRST_MODE, SPECIAL_MODES, Model

_FAMILIES = {
    "yield": ("#8ec5ea", "#d3e9f8", "#4a94d0", "#6fb1e0", "#1d5a92", "#2f78b7"),
    "partial": ("#f8dc7c", "#c96410", "#fbefc0", "#e08a1e", "#f5be4f", "#9c4a0b"),
    "over": ("#b5628f", "#dba0c2", "#f3dbe9", "#7c3560", "#c070a0", "#e8bfd7"),
    "cracking": ("#8fd3bd", "#2fa583", "#cdece1"),
    "unknown": ("#8ec5ea", "#f5be4f", "#8fd3bd", "#dba0c2", "#4a94d0", "#e08a1e", "#2fa583", "#b5628f"),
}
# These keep their colours from one model to the next.
_SHARED_NAMES = ["stirrups", "bottom", "top", "flexure", "stirrups_or_bars"]
_SPECIAL = ("#ffffff", "#c4c4c4", "#ececec", "#ffffff")
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1a1a1a", "#8c8c8c")
MANY = (*SERIES, "#f0e442", "#882255", "#44aa99", "#999933", "#332288", "#ddaa99", "#117733", "#aa4499")


def mode_colours(model: Model) -> list[str]:
    """By cube code."""
    colours = list(_SPECIAL)
    for mode in model.modes:
        ramp, family = _FAMILIES[mode.family], [other.name for other in model.modes if other.family == mode.family]
        order = _SHARED_NAMES if set(family) <= set(_SHARED_NAMES) else family
        colours.append(ramp[order.index(mode.name) % len(ramp)])
    return colours


def mode_legend(model: Model, code: int) -> str:
    name = model.mode_names[code]
    return f"{name}: {model.modes[code - FIRST_MODE].description if code >= FIRST_MODE else SPECIAL_MODES[name]}"


def _channels(colour: str) -> list[int]:
    return [int(colour[at : at + 2], 16) for at in (1, 3, 5)]


def is_dark(colour: str) -> bool:
    red, green, blue = _channels(colour)
    return 0.3 * red + 0.59 * green + 0.11 * blue < 118


def for_lines(colour: str) -> str:
    """The palest fills would vanish as a line on white."""
    channels = _channels(colour)
    return "#" + "".join(f"{round(c * 0.8):02x}" for c in channels) if sum(channels) > 620 else colour


def colours_by_name(model: Model) -> dict[str, str]:
    return dict(zip(model.mode_names, mode_colours(model), strict=True))
