import json
import os
import subprocess
import sys

import pytest

import sweep
from sweep.cli.parser import COMMANDS
from sweep.models import MODELS
from sweep.shipped import templates
from tests.helpers import BEAM, SWEEP, save, study

WORDS = [f"{name}={value}" for name, value in BEAM.items()]


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "sweep", "--help"], capture_output=True, text=True)
    assert all(name in done.stdout for name in COMMANDS)
    assert [name for name in ("numba", "xarray", "zarr", "distributed", "numpy") if f" {name}\n" in done.stderr] == []


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    reply = cli(command, "--help")
    assert reply.status == 0 and f"sweep {command}" in reply.out


def test_every_public_name_is_there():
    assert all(callable(getattr(sweep, name)) for name in sweep.__all__)


def test_init_plan_run_and_info(cli, tmp_path):
    assert cli("init", "demo").status == 0
    assert json.loads(cli("plan", "demo.yaml", "--json").out)["points"] == 4 * 6 * 4 * 10 * 5 * 41 * 41 * 5
    assert [path.name for path in tmp_path.iterdir()] == ["demo.yaml"]
    (tmp_path / "demo.yaml").write_text("mine")
    assert cli("init", "demo").status == 2 and (tmp_path / "demo.yaml").read_text() == "mine"

    reply = cli("run", save(study(), "a.json"), "-o", "a.zarr")
    assert all(words in reply.out for words in ("5,940 points", "points/s", "kB", "% ", "corner spalls"))
    assert "100 % of 5,940 points" in reply.err and "\r" not in reply.err
    facts = json.loads(cli("info", "a.zarr", "--json").out)
    assert facts["complete"] and sum(facts["modes"].values()) == 5940
    assert facts["modes"]["O2"] == len(sweep.query("a.zarr", where="mode == 'O2'"))
    assert "nothing was computed" in cli("run", "a.json", "-o", "a.zarr").out


@pytest.mark.slow
def test_a_terminal_gets_a_bar(tmp_path):
    pty, termios = (pytest.importorskip(name, reason="it needs a POSIX terminal") for name in ("pty", "termios"))
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    subprocess.run(
        [*SWEEP, "run", save(study(), tmp_path / "a.json")],
        cwd=tmp_path,
        stderr=terminal,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    shown = os.read(screen, 65536).decode(errors="replace")
    assert "\r" in shown and "points/s" in shown and "left" in shown


def test_init_brings_a_templates_table(cli):
    assert cli("init", "nielsen_beams", "-o", "lab/mine.yaml").status == 0
    assert "11 points" in cli("plan", "lab/mine.yaml").out
    listed = cli("init", "--list").out
    assert all(name in listed for name in templates())


@pytest.mark.slow
def test_demo(cli, tmp_path):
    assert cli("demo").status == 0
    written = {path.name for path in (tmp_path / "sweep-demo").iterdir()}
    assert written == {
        "demo.yaml",
        "demo.zarr",
        "mode-map.png",
        "mode-map.html",
        "design-chart.png",
        "best-estimate.png",
        "demo.html",
    }
    assert sweep.info("sweep-demo/demo.zarr")["points"] > 2e7


def test_the_calculation_sheet(cli):
    text = cli("check", "yousif", *WORDS, "moment=300", "torque=5", "fy=60 ksi").out
    governing = next(line for line in text.splitlines() if "GOVERNS" in line)
    assert all(words in governing for words in ("Y1", "stirrups and bottom bars yield", "Eq 4.8"))
    assert all(
        words in text
        for words in ("413.69 MPa", "(default)", "Ts", "Failure is ductile", "outside Eq 4.34", "no safety factors")
    )
    assert "11.811 in" in cli("check", "yousif", *WORDS, "torque=5", "--units", "us").out
    hogging = cli("check", "yousif", *WORDS, "moment=-150").out
    assert (
        "Eq 4.8" in next(line for line in hogging.splitlines() if "Y3" in line and "GOVERNS" in line)
        and "turned over" in hogging
    )
    assert "cannot be built" in cli("check", "yousif", *WORDS, "cover=200").out
    sheet = json.loads(cli("check", "yousif", "--json", *WORDS, "moment=300", "angle=crack").out)
    assert sheet["utilisation"] == sheet["utilisation_by_mode"][sheet["mode"]] == pytest.approx(300 / 397.5)


def test_check_takes_a_polygon(cli):
    section = "section={shape: box, width: 200, height: 500, forces: 100, walls: 250}"
    assert json.loads(cli("check", "space_truss_polygon", section, "moment=50", "--json").out)[
        "utilisation"
    ] == pytest.approx(0.5)


@pytest.mark.parametrize("model", MODELS)
def test_models(cli, model):
    assert model in cli("models").out
    page = cli("models", model).out
    assert all(name in page for name in (*MODELS[model].inputs, *MODELS[model].failure_modes))


@pytest.mark.parametrize(
    "words",
    [
        ["run", "missing.yaml"],
        ["run", "."],
        ["info", "missing.zarr"],
        ["info", "."],
        ["check", "yousif", "width"],
        ["check", "yousif", "width=3", "width=4"],
        ["check", "yousif", "width=[3, 4]"],
        ["models", "yusif"],
        ["init", "none"],
        ["validate", "mine.csv"],
        ["query", "ftp://a/b"],
        ["run", templates()["demo"], "--workers", "0"],
        ["run", templates()["demo"], "--workers", "2", "--scheduler", "tcp://127.0.0.1:1"],
    ],
)
def test_bad_input_exits_with_2(cli, words):
    reply = cli(*words)
    assert (reply.status, reply.out) == (2, "") and reply.err.startswith("sweep: ")
