"""Prints a Markdown table. All sections need 15 GB in the temporary folder."""

import os
import sys
import tempfile
from pathlib import Path

import llvmlite.binding

from . import answers, jobs, kernels, reads, reliability, runs, scale, theories

SECTIONS = {
    section.__name__: section
    for section in (
        *(
            kernels.kernel,
            answers.answers,
            answers.models,
            answers.passing,
            answers.samples,
            runs.start,
            runs.run,
            reads.reads,
            reads.scans,
            reads.service,
        ),
        *(scale.workers, scale.memory, scale.planning, scale.tables, jobs.solving, jobs.building, jobs.redraw),
        *(theories.theory, reliability.reliability, reliability.crude),
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"No section {', '.join(unknown)}. Choose from: {', '.join(SECTIONS)}.")
    features = llvmlite.binding.get_host_cpu_features()
    chosen = (
        os.environ.get("NUMBA_CPU_NAME")
        or "AVX-512" * bool(features.get("avx512f"))
        or "AVX2" * bool(features.get("avx2"))
    )
    print(f"Instruction set: {chosen or llvmlite.binding.get_host_cpu_name()}\n")
    print("| Measure | Result | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or SECTIONS:
            for figure in SECTIONS[name](Path(folder)):
                missed = ", **missed**" if figure.met is not None and not figure.met else ""
                print(f"| {figure.what} | {figure.value} | {figure.target}{missed} |", flush=True)
