"""The stirrups and bars that the loads need, found with the code's own check."""

from collections.abc import Callable
from math import inf

from ...equations import Term, Value, atan, larger, positive, repeat, smaller, term_of, where
from ..beam import STEEL_MODULUS, Beam
from ..plane_sections import Materials, Plane
from .checks import Check

_STEPS = 60
_SEED = 1e-3  # mm²: a chord with no steel at all has no utilisation to scale it by
_PASSES, _BEYOND = 1 + 1e-9, 1e-4  # each step goes a little beyond its aim, so that the search ends


def _one_way(bare: Beam, materials: Materials, hogging: Term, M: Term) -> tuple[Term, Term]:
    plane, h = Plane(bare, materials, hogging), bare.h
    lever, moment = plane.d - plane.far.c, where(hogging, -M, M)
    strain = materials.fy / STEEL_MODULUS if materials.ductile_strain is None else materials.ductile_strain
    deepest = plane.d * materials.crushing_strain / (materials.crushing_strain + strain)

    def left(x: Term, phi: Value) -> tuple[Term, Term]:
        """What the rest of the section leaves to the near and the far bars."""
        forces = plane.forces(x)
        near = (moment / phi - forces.M + (bare.N / phi - forces.N) * (h / 2 - plane.far.c)) / lever
        return near, bare.N / phi - forces.N - near

    # As in a beam: the stretched steel reaches `strain`, and compression steel takes what the concrete cannot.
    phi = plane.phi(deepest)
    x = plane.axis_where(lambda x: left(x, phi)[1], high=deepest)
    near, far = left(x, phi)
    # As in a column: nothing is left to stretch, and the compression zone goes deeper.
    deep = plane.axis_where(lambda x: left(x, plane.phi(x))[0], low=deepest)
    x, near, far = where((near < 0) & (far < -1e-3), (deep, *left(deep, plane.phi(deep))), (x, near, far))

    def area(force: Term, depth: Term) -> Term:
        stress = plane.bar_stress(x, depth) + where(depth < materials.depth * x, materials.stress, 0.0)
        return where(abs(force) > 1e-3, positive(force / stress), 0.0)

    areas = area(near, plane.d), area(far, plane.far.c)
    return where(hogging, areas[::-1], areas)


def bending_bars(s: Beam, materials: Materials, M: Term) -> tuple[Term, Term]:
    """The bottom and top areas for a moment about mid-depth and the axial force."""
    bare = Beam(s.p, area_bottom=0.0, area_top=0.0)
    main, other = (_one_way(bare, materials, hogging, M) for hogging in (M < 0, ~(M < 0)))
    # Prestress can break the face that the moment compresses.
    held = where(M < 0, (larger(main[0], other[0]), main[1]), (main[0], larger(main[1], other[1])))
    return where(bare.P > 0, held, main)


def _raised(found: Check, bars: tuple[Term, Term]) -> list[Term]:
    """Each face's bars, grown by what its chord lacks. Where the concrete is what fails in bending, both faces grow."""
    s, m, demand = found.bending.beam, found.bending.materials, found.modes.demand
    crushed = larger(where(found.bending.over_reinforced, demand("flexure"), 0.0), demand("axial"))
    grown, hogs = [], found.bending.hogging
    for face, stretched, area, F in zip(("bottom", "top"), (~hogs, hogs), bars, found.chord_strengths, strict=True):
        chord = larger(demand(face), where(stretched, demand("flexure"), 0.0))
        by_chord = where(chord > _PASSES, (chord - 1 + _BEYOND) * larger(F, _SEED * m.fy), 0.0)
        by_concrete = where(crushed > _PASSES, (crushed - 1 + _BEYOND) * (F + positive(-s.N) / 2), 0.0)
        grown.append(area + smaller(larger(by_chord, by_concrete) / m.fy, area + 0.002 * s.Ac))
    return grown


def steel_needed(check: Callable[[Beam], Check], given: Check) -> dict[str, Term]:
    """From the bars that bending needs, each face's are raised until the check passes, and the stirrups follow.

    The angle is that of the verdict, or the flattest if there are no stirrups, and steeper if the struts need it.
    """
    s, p, m = given.bending.beam, given.bending.beam.p, given.bending.materials
    start = bending_bars(s, m, s.M_mid)
    if given.added_moment is not None:
        each = [bending_bars(s, m, s.M_mid + sign * given.added_moment) for sign in (1, -1)]
        start = larger(each[0][0], each[1][0]), larger(each[0][1], each[1][1])
    names = [*given.modes.always, *given.modes.beyond]
    wanted = where((s.At_s > 0) | (p.theta > 0), given.angle.cot, given.flattest) if given.angle else 1.0

    def tried(stirrups: Term, bottom: Term, top: Term, cot_theta: Term, *kept: Term) -> tuple[list[Value], Term]:
        steel = {"stirrup_area": stirrups * p.stirrup_spacing, "area_bottom": bottom, "area_top": top}
        found = check(Beam(p, **steel, theta=atan(1 / cot_theta)))
        used = found.angle.cot if found.angle else cot_theta
        steeper = where(p.theta > 0, wanted, smaller(wanted, found.flattest)) if found.angle else wanted
        following = [found.stirrups_needed * _PASSES, *_raised(found, (bottom, top)), steeper]
        passes = larger(*map(found.modes.demand, names)) <= _PASSES
        change = [
            abs(new - old) > 1e-10 * new for new, old in zip(following, (stirrups, bottom, top, cot_theta), strict=True)
        ]
        settled = ~(change[0] | change[1] | change[2] | change[3]) | (bottom + top > s.Ac)
        done = settled | (passes & (stirrups <= following[0] * (1 + _BEYOND)))
        return [*following, *where(passes, (stirrups, bottom, top, used), kept)], done

    # The first try is made outside the loop. Its bars depend on the moment alone, so the compiler shares its bending.
    first = [0.0, *(larger(area, _SEED) for area in start), wanted, inf, inf, inf, wanted]
    second, is_done = tried(*map(term_of, first))
    stirrups, bottom, top, cot_theta = where(is_done, tuple(second[4:]), tuple(repeat(tried, second, _STEPS - 1)[4:]))
    design = stirrups, *(where(area > _SEED, area, 0.0) for area in (bottom, top)), cot_theta
    own = s.At_s, p.area_bottom, p.area_top, given.angle.cot if given.angle else 1.0
    # The search is not sure to find the least steel, and a beam that passes needs no more than it has.
    exceeds = (design[0] > own[0]) | (design[1] > own[1]) | (design[2] > own[2])
    stirrups, bottom, top, cot_theta = where((larger(*map(given.modes.demand, names)) <= 1) & exceeds, own, design)
    needed = {"stirrups_needed": stirrups, "bottom_bars_needed": bottom, "top_bars_needed": top}
    return needed | ({"design_angle": atan(1 / cot_theta)} if given.angle else {})
