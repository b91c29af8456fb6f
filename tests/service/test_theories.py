from pathlib import Path

import httpx
import pytest

from tests.study.test_theories import GRID, SOURCE, by_hand


def test_a_request_may_name_an_offered_theory_and_never_a_file(server, tmp_path):
    (tmp_path / "offered.py").write_text(SOURCE)
    (tmp_path / "other.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\n{SOURCE}")
    beam = {"width": 300, "height": 600, "fc": 36, "torque": 20}
    with server(tmp_path, "--model", tmp_path / "offered.py") as address:
        client = httpx.Client(base_url=address, trust_env=False, timeout=60)
        reply = client.post("/api/check", json={"model": "elastic_core", "parameters": beam})
        assert reply.json()["utilisation"] == pytest.approx(by_hand(600, 36, 20))
        for model in ("other.py", str(tmp_path / "other.py:elastic_core")):
            job = {"name": "a", "config": {"model": model, "parameters": GRID}}
            assert client.post("/api/check", json={"model": model, "parameters": beam}).is_client_error
            assert client.post("/api/jobs", json=job).is_client_error
    assert not Path(tmp_path / "ran").exists()
