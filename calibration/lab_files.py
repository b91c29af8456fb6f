"""The five files of tests as beams, with their loads at failure. Two are shipped, and three have no licence to be."""

import numpy as np
import pandas as pd

from sweep.config.loading import load_study
from sweep.validation.lab_sets import lab_study

UNSHIPPED_FILES = ("shear_spans", "slender_stirrups", "columns")
TITLES = {
    "slender_stirrups": "Slender spans with stirrups",
    "short_stirrups": "Short spans with stirrups",
    "short_plain": "Short spans without stirrups",
    "column": "Columns",
}


def _beams(study, **labels):
    values = study.resolve(study.columns_at([slice(None)]))
    return pd.DataFrame({name: np.broadcast_to(values[name], study.shape) for name in study.model.inputs} | labels)


def shipped_tests():
    """The shear file names no series, so beams of one width are taken as one."""
    torsion, shear = lab_study("torsion_tests"), lab_study("shear_tests")
    plain = _beams(shear, kind="slender_plain", span=shear.dimension("case").columns["a"])
    twisted = _beams(torsion, kind="torsion", series=torsion.dimension("case").columns["group"])
    return pd.concat([twisted, plain.assign(series=plain.width.round().astype(str))], ignore_index=True)


def _spans(table, kind, spacing, **own):
    moment = table.Vu_kN * table.a_mm / 1000
    given = {"width": table.b_mm, "height": table.h_mm, "fc": table.fc_MPa, "fy": table.fy_MPa}
    given |= dict.fromkeys(("centroid_bottom", "centroid_top"), table.h_mm - table.d_mm) | own
    given |= {"stirrup_spacing": spacing, "stirrup_area": table.rho_v * table.b_mm * spacing / 2}
    given |= {"stirrup_fy": table.fyv_MPa.where(table.fyv_MPa > 0, 400), "shear_span": table.a_mm}
    given |= {"shear": table.Vu_kN, "moment": moment, "peak_moment": moment}
    assumed = {"cover": 0, "stirrup_diameter": 0, "bar_diameter": 10}
    cases = pd.DataFrame(given).to_dict("records")
    study = load_study({"model": "best_estimate", "cases": cases, "parameters": assumed})
    return _beams(study, kind=kind, series=table.series, span=table.a_mm)


def _bars_and_flange(table):
    overhang = (table.bf_mm - table.b_mm).clip(lower=0) / 2
    return {
        "area_bottom": table.rho_l * table.b_mm * table.d_mm,
        "area_top": table.As_top_mm2,
        "centroid_top": np.minimum(table.h_mm - table.d_mm, 45),
        "overhang_left": overhang,
        "overhang_right": overhang,
        "slab_thickness": table.hf_mm,
    }


def read_tests(folder):
    spans, slender, columns = (pd.read_csv(folder / f"{name}.csv") for name in UNSHIPPED_FILES)
    with_stirrups = np.where(spans.a_mm >= 2.4 * spans.d_mm, "slender_stirrups", "short_stirrups")
    kinds = np.where(spans.rho_v > 0, with_stirrups, "short_plain")
    bars = {"area_bottom": columns.As_face_mm2, "area_top": columns.As_face_mm2, "area_side": columns.As_side_mm2}
    tables = [
        shipped_tests(),
        _spans(spans, kinds, spans.d_mm / 3, area_bottom=spans.rho_l * spans.b_mm * spans.d_mm, area_top=0.0),
        _spans(slender, "slender_stirrups", slender.s_mm, **_bars_and_flange(slender)),
        _spans(columns, "column", columns.s_mm, **bars, axial=-columns.P_kN),
    ]
    return pd.concat(tables, ignore_index=True)
