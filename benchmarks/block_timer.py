"""Times one block of each config that it is sent. It runs under today's sweep and under the release alike."""

import json
import math
import sys
import time

from sweep.cube.layout import Blocks, choose_chunks
from sweep.engine import tasks
from sweep.engine.api import study_for
from sweep.engine.blocks import compute_part

if __name__ == "__main__":
    tasks.keep_buffers()
    studies = {}
    for line in sys.stdin:
        if line not in studies:
            studies[line] = study_for(json.loads(line), "")
        study = studies[line]
        blocks = Blocks(study.shape, choose_chunks(study))
        index, started = blocks.index(blocks.count // 3), time.perf_counter()
        compute_part(study, blocks.chunks, index, study.outputs)
        print(math.prod(study.shape_of(index)) / (time.perf_counter() - started) / 1e6, flush=True)
