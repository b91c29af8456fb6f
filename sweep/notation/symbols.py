"""The usual symbols and words for parameters, and the signs that a column holds a load."""

import re

from .units import FORCE, MOMENT, Dimension

_WORDS = {
    "torque": "torsion torque twistingmoment torsionalmoment torsionmoment tu ted tsd t*",
    "moment": "moment bendingmoment bending mu med msd m* bm flexure flexuralmoment biegemoment momentoflector",
    "shear": "shear shearforce vu ved vsd v*",
    "axial": "axial axialforce axialload normalforce",
    "fc": "fck f'c fc' fcprime cylinderstrength",
    "fcu": "fckcube cubestrength",
    "fy": "fyk yieldstress yieldstrength steelgrade",
    "stirrup_fy": "fyv fywk fyw fyt linkgrade linksgrade stirrupgrade stirrupsgrade",
    "width": "b bw breadth",
    "height": "h overalldepth totaldepth",
    "effective_depth": "effectivedepth effdepth deff",
    "shear_span": "shearspan",
    "shear_span_ratio": "a/d av/d a:d a/dratio av/dratio a/deff aoverd "
    "shearspanratio shearspantodepthratio shearspan/depth",
    "cover": "clearcover nominalcover concretecover cnom",
    "stirrup_spacing": "linkspacing linksspacing stirrupsspacing",
    "stirrup_diameter": "linkdiameter linkdia linksize stirrupdia stirrupsize linksdia stirrupsdia",
    "stirrup_legs": "legs nooflegs linkslegs linklegs stirrupslegs",
    "bar_diameter": "bardia barsize",
    "area_bottom": "bottombars bottomsteel asbottom asbot botbars bottomreinforcement",
    "area_top": "topbars topsteel astop topreinforcement",
    "area_side": "sidebars sidesteel",
}
_MEANINGS = {word: name for name, words in _WORDS.items() for word in words.split()}
# In lower case these are a thickness, a ratio and a stress. D is often the overall depth, and Av an area of stirrups.
_CAPITALS = {"T": "torque", "M": "moment", "V": "shear"}
_BY_CASE = _CAPITALS | {"d": "effective_depth", "a": "shear_span", "av": "shear_span"}
# Their cells must show what they are: Ø10@150, C30/37.
NOTATION_HEADERS = {"stirrups": "stirrup_spacing", "links": "stirrup_spacing", "concrete": "fc", "concretegrade": "fc"}
NOTATION_HEADERS |= dict.fromkeys(("steel", "rebar", "grade", "rebargrade", "bargrade"), "fy")
NOTATION_HEADERS |= {"bottom": "area_bottom", "bot": "area_bottom", "top": "area_top", "side": "area_side"}
_END = re.compile(r"(?:(max|min)(?:imum)?)?(.+?)(?:(max|min)(?:imum)?)?", re.IGNORECASE)
_PLACES = "left|right|mid|span|support|start|end"
_TAIL = (
    rf"(?:[xyz]{{1,2}}|[123]{{1,2}})?(?:u|e?d|sd|k|f|max|min|pos|neg|sag|hog|uls|sls|abs|design|{_PLACES})*[xyz123]?"
)
_BENDING = "moment|bending|sagging|hogging|flexur|flexi[oó]n|flexão|flessi|flector|fletor|flettente|fl[eé]chis|biegung"
_LOAD_NAMES = {
    ("torque",): rf".*(?:torsi|torso|torqu|twist).*|(?:t|mt|tors?|tr?q){_TAIL}",
    ("torque", "moment"): rf"m[x1]{{1,2}}{_TAIL}|moment(?:about)?[x1]{{1,2}}",
    ("moment", "torque"): rf"m{_TAIL}",
    ("moment",): rf".*(?:{_BENDING}).*|(?:mom|mmt|bm|bend|flex|mflex|sag|hog){_TAIL}|(?:ve|sag|hog|pos|neg)b?m",
    ("shear",): rf".*(?:shear|querkraft|tranchant|cortante|taglio|dwarskracht).*|[vq]{_TAIL}|sf",
    (
        "axial",
    ): rf".*(?:axial|normalforce|thrust|normalkraft|effortnormal).*|(?:[np]|compression|tension)(?:force)?{_TAIL}",
    ("shear", "axial"): rf"f[xz123]{_TAIL}|fy|force[xyz123]?",
}
# Among other words, as in `Factored Tu`. There a bare N or P is more often a count or a ratio.
_LOAD_SYMBOL = re.compile(r"([TMV]|[NP](?=.))(?:[uU]|[ES]?[dD])?(?:max|min)?")
_LOAD_OF_SYMBOL = _CAPITALS | {"N": "axial", "P": "axial"}
# Headers that are probably a parameter, but not without doubt.
_HINTS = {
    "cover": r"cover.*|.*cover|.*(?:deckung|enrobage|recubrimiento|copriferro|cobrimento|dekking|otulina).*",
    "effective_depth": r".*(?:eff.*depth|nutzh|hauteurutile|cantoútil|cantoutil|altezzautile|alturaútil).*",
    "height": r"(?:beam|section)?depth|höhe|hauteur|canto|altura|altezza",
    "width": r"(?:beam|web)width|bw|breite|largeur|ancho|largura|larghezza",
    "stirrup_spacing": r"(?:stirrup|link|tie)?s?(?:spacing|pitch|centres)|s[vw]",
    "fc": r"(?:concrete|conc|beton)(?:grade|strength|class)?",
    "stirrup_fy": r"(?:stirrup|link|tie|shear)s?(?:steel|grade|fy|yield).*|fy(?:stirrup|link)s?",
    "stirrup_diameter": r"(?:stirrup|link|tie)s?(?:bar)?(?:dia.*|size|[øφ])|(?:dia.*|[øφ])(?:stirrup|link|tie)s?",
    "fy": r"fs?yk?(?:l|long.*|bars?|main|nom.*)?|.*yieldstre.*",
}
# The symbols of lab reports, each under the parameter that it speaks of. Some are ratios, and none is beyond doubt.
_RHO = "(?:rho|ρ|ro)"
_SYMBOLS_OF_INPUTS = {
    "stirrup_area": rf"as[wv](?:/s)?|a[vtw](?:/s)?|{_RHO}s?[wvt](?:fy[wvt]?)?|(?:stirrup|link|transverse|web)s?ratio",
    "area_top": rf"as(?:'|2|c)|{_RHO}'",
    "area_bottom": rf"as[lt1]?|{_RHO}[ls]?|pt|(?:long.*|steel|reinf.*)ratio",
    "stirrup_spacing": "s",
    "aggregate_size": r"ag|d[ag]|dmax|(?:max.*)?agg.*",
    "shear_span": r"a|av?d|λ|lambda|.*av?[/:][dh].*|m/\(?vd\)?|aoverd|shearspan.*|span/depth.*",
    "slab_thickness": "hf",
    "": r"bf|beff|tf|tw|d'|d[12]|c|fctm?|ft|fsp|fr|fcm|e[cs]|ecm|fp[eyu]|fse|aps?|(?:sigma|σ)cp",
}
_LOADS_OF = {MOMENT: ("torque", "moment"), FORCE: ("shear", "axial", "force")}


def squeezed(name: str) -> str:
    """Take the spaces and punctuation out of a name."""
    return re.sub(r"[\s_,.\-]+", "", name.replace("’", "'").replace("′", "'"))


def meaning(name: str) -> tuple[str, str]:
    """Give the parameter that a name surely stands for, or ''; and `max` or `min` if it is an envelope's end."""
    word = squeezed(name)
    if name.rstrip().endswith("-"):  # M- may hold hogging moments with either sign
        return "", ""
    if found := _BY_CASE.get(word) or _MEANINGS.get(word.lower()):
        return found, ""
    if (match := _END.fullmatch(word)) and (end := match[1] or match[3]):
        found = _CAPITALS.get(match[2]) or _MEANINGS.get(match[2].lower(), "")
        return (found, end.lower()) if found in ("torque", "moment", "shear", "axial") else ("", "")
    return "", ""


def loads_by_name(name: str) -> tuple[str, ...]:
    """Name the loads that a header's whole name may mean, the likeliest first."""
    word = re.sub(r"[\W_]+", "", name).lower()
    return next((loads for loads, pattern in _LOAD_NAMES.items() if re.fullmatch(pattern, word)), ())


def loads_by_symbol_within(name: str) -> tuple[str, ...]:
    """Name the loads whose symbols stand among the words of a header, as in `Factored Tu`."""
    found = filter(None, map(_LOAD_SYMBOL.fullmatch, re.split(r"[\W_]+", name)))
    return tuple(dict.fromkeys(_LOAD_OF_SYMBOL[match[1]] for match in found))


def hinted_parameter(name: str) -> str | None:
    """Give the parameter that a header probably means, though not without doubt."""
    return next((each for each, pattern in _HINTS.items() if re.fullmatch(pattern, squeezed(name).lower())), None)


def input_spoken_of(name: str) -> str | None:
    """Give the parameter that a symbol such as ρw bears on; '' if it is some other input; None if it seems none."""
    word = squeezed(name).lower().rstrip("%")
    return next((each for each, pattern in _SYMBOLS_OF_INPUTS.items() if re.fullmatch(pattern, word)), None)


def is_a_ratio(name: str) -> bool:
    """Tell whether an input's symbol is that of a ratio, which cannot be read as the parameter itself."""
    return bool(re.search(rf"^{_RHO}|^pt|ratio|/|%", name.lower()))


def is_along_x(name: str) -> bool:
    """Tell whether a header names the force along x, or along axis 1."""
    return bool(re.match(r"f(?:orce)?[x1]", squeezed(name).lower()))


def loads_by_unit(dimension: Dimension | None) -> tuple[str, ...]:
    """Name the loads that have this dimension."""
    return () if dimension is None else _LOADS_OF.get(dimension, ())


def _words(name: str) -> str:
    """In lower case, with a space at each break between words."""
    return " " + " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())) + " "


def _has_word(name: str, words: str) -> bool:
    return bool(re.search(f" (?:{words}) ", _words(name)))


def names_a_member(name: str) -> bool:
    """Tell whether a header is that of a member's name, or of a part of it such as the storey."""
    members = "beam|member|memb|mark|frame|elem|element|bar|line|label|name|id|ref|story|storey|level|floor|grid|sheet"
    return bool(
        re.fullmatch(rf" (?:unique |frame )?(?:{members})(?: no| number| id| name| mark| ref| \d+)? ", _words(name))
    )


def names_a_case(name: str) -> bool:
    """Tell whether a header is that of a load case or a combination."""
    cases = "case|comb|combo|combination|l c|lc|load|loading"
    return bool(re.fullmatch(rf" (?:load |output |load case )?(?:{cases})(?: no| number| id| name)? ", _words(name)))


def is_position(name: str) -> bool:
    """Tell whether a header names a place along a member.

    ETABS's Elem Station does not, because it starts anew in each element of the mesh.
    """
    whose = "(?:(?:obj|object|abs|absolute|section|output|result|member|beam|frame|local|x) )?"
    places = "station|sta|stn|dist|distance|loc|location|pos|position|chainage|stelle|abscisse|posición|distancia"
    where = (
        "(?: x| (?:from|along|on|in) (?:the )?(?:start|left|end i|i end|i|node i|member|beam|span|length)(?: node)?)?"
    )
    others = "d?x|x coord(?:inate)?|point|part|section at"
    is_length = re.fullmatch(rf" (?:{whose}(?:{places}){where}|{others})(?: m)? ", _words(name))
    return bool(is_length) or is_a_share_of_length(name)


def is_a_share_of_length(name: str) -> bool:
    """Tell whether a header names a place along a member as a share of its length, as x/L does."""
    return bool(
        re.fullmatch(r" (?:x l|rel(?:ative)? (?:x|dist|distance|station|pos|position|location)) ", _words(name))
    )


def is_a_step(name: str) -> bool:
    """Tell whether a header is that of a case's step: a mode, a stage, or one end of an envelope."""
    return squeezed(name).lower() in ("step", "steptype", "stepnumber", "stepnum", "steplabel")


def is_span(name: str) -> bool:
    """Tell whether a header is that of a member's length."""
    return bool(re.fullmatch(r" (?:(?:clear |beam |member )?(?:span|length)(?: length)?|l) ", _words(name)))


def is_beside_the_check(name: str) -> bool:
    """Tell whether a header names a place, a span or a result from elsewhere, which no section's strength uses."""
    others = (
        "station|elevation|location|span|length|weight|mass|cost|volume|deflection|crack(?:ing)?|capacity|resistance|"
        "test|measured|failure|theory|predicted|published|calc(?:ulated)?|required|req|sls|service|rd"
    )
    return is_position(name) or is_span(name) or _has_word(name, others)


def has_an_axis(name: str) -> bool:
    """Tell whether a force is named with an axis across the member, as Vy, M2 and Shear-z are."""
    return bool(
        re.fullmatch(r"(?:[fvmq]|shear|mom(?:ent)?|force)(?:yy?|zz?|22?|33?)(?:e?d|u)?", squeezed(name).lower())
    )


def direction(name: str) -> int:
    """Give -1 or 1 for a header that says which way its moments or axial forces act, in our signs; else 0."""
    text = name.strip().lower()
    negative = re.search(r"hog|(?<![a-z])m?neg|(?<![a-z])-\s*ve|-$|^-\s*m|compress|thrust", text)
    return bool(re.search(r"sag|(?<![a-z])m?pos|\+|tension", text)) - bool(negative)


def is_one_of_several(name: str) -> bool:
    """Tell whether a header names a load at one place, or one end of an envelope."""
    return bool(direction(name) or re.search(rf"max|min|{_PLACES}|face| [ij] ", _words(name)))


def is_at_a_support(name: str) -> bool:
    """Tell whether a header speaks of an end of the member."""
    return bool(re.search(r"left|right|support|start|end|face| [ij] ", _words(name)))
