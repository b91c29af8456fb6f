"""Progress on standard error: a bar on a terminal, plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

Progress = Callable[[int, int], None]  # points done, points in all
_LINE_SECONDS = 5.0


@contextmanager
def show_progress() -> Iterator[Progress]:
    """A function that reports progress: as a bar on a terminal, and otherwise as lines."""
    if sys.stderr.isatty():
        form = "{percentage:3.0f}% {bar} {n_fmt}/{total_fmt} points, {rate_fmt}, {remaining} left"
        with tqdm(total=1, unit=" points", unit_scale=True, bar_format=form, leave=False, smoothing=0.1) as bar:

            def move(done: int, total: int) -> None:
                if done < bar.n or total != bar.total:
                    bar.reset(total)
                bar.update(done - bar.n)

            yield move
        return
    started = printed = time.monotonic()

    def line(done: int, total: int) -> None:
        nonlocal started, printed
        now = time.monotonic()
        if done == 0:
            started = now
        elif done == total or now - printed >= _LINE_SECONDS:
            printed, rate = now, done / max(now - started, 1e-6)
            left = tqdm.format_interval((total - done) / rate)
            speed = tqdm.format_sizeof(rate)
            print(f"{100 * done // total} % of {total:,} points, {speed} points/s, {left} left", file=sys.stderr)

    yield line
