"""python -m calibration FOLDER: fits the best estimate anew. FOLDER holds the three files of unshipped tests.

New constants change its results, and so need a new revision.
"""

import json
import sys
from pathlib import Path

from sweep.charts.drawing.output import render
from sweep.charts.kinds.reports import validation_scene
from sweep.errors import collect_notices
from sweep.models.best_estimate.declaration import FITTED_FILE
from sweep.validation.lab_sets import BANDS_FILE, UNSHIPPED_FILE

from .bands import means_by_band
from .fit import fit, with_ratios
from .lab_files import read_tests


def write_rows(file, rows):
    file.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n", encoding="utf-8")


if len(sys.argv) != 2:
    sys.exit(__doc__)
with collect_notices():
    tests = read_tests(Path(sys.argv[1]))
    fitted, results = fit(tests)
FITTED_FILE.write_text(json.dumps(fitted, indent=1) + "\n", encoding="utf-8")
keys = ("model", "set", "title", "count", "mean", "cov", "overestimated")
write_rows(UNSHIPPED_FILE, [{key: each[key] for key in keys} for each in results])
write_rows(BANDS_FILE, means_by_band(with_ratios(tests, fitted["constants"])))
drawn = [each for each in results if each["model"] in ("best_estimate", "ec2_2004")]
render(
    validation_scene(drawn[::2] + drawn[1::2]), Path(__file__).parents[1] / "docs" / "gallery" / "validation-spans.png"
)
print(FITTED_FILE.read_text(encoding="utf-8"))
