from pathlib import Path

import pytest

import sweep


@pytest.fixture
def rows(tmp_path, monkeypatch):
    """The rows of a table under ec2_2004, with some of their inputs."""
    monkeypatch.chdir(tmp_path)

    def query(text, parameters=None, show=(), schedule=None, worst_by=(), **request):
        Path("t.csv").write_text(text, encoding="utf-8")
        if schedule:
            Path("s.csv").write_text(schedule, encoding="utf-8")
            request["join"] = {"file": "s.csv", "by": ["Beam"]} | request.get("join", {})
        config = {"model": "ec2_2004", "parameters": parameters or {}, "cases": {"file": "t.csv", **request}}
        return sweep.query(config, columns=list(show), worst_by=worst_by)

    return query
