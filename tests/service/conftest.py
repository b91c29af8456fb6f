import re
import subprocess
from contextlib import contextmanager

import pytest

from tests.helpers import SWEEP, process


@pytest.fixture(scope="session")
def server():
    """Starts the real `sweep serve` on a free loopback port, and gives its address."""

    @contextmanager
    def start(folder, *flags):
        with process(*SWEEP, "serve", folder, "--port", 0, *flags, stderr=subprocess.PIPE) as running:
            yield re.search(r"http://[\d.:]+", running.stderr.readline())[0]

    return start
