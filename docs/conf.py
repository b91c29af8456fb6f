"""Builds the manual as a site. Its reference pages are written from the code at each build."""

import argparse
from pathlib import Path

import sweep
from sweep.cli.parser import COMMANDS
from sweep.config.loading import config_keys

project, release = "sweep", sweep.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_show_copyright = "furo", "sweep", False
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebook
autodoc_typehints, default_role = "none", "code"

_GIVEN = """```python
beam = {"width": 300, "height": 600, "fc": 30, "stirrup_spacing": 150, "area_bottom": 1500, "area_top": 600}
axes = {"height": [500, 600, 700], "torque": {"start": 0, "stop": 100, "count": 11}}
axes |= {"moment": {"start": 0, "stop": 300, "count": 7}}
study = {"model": "yousif", "parameters": beam | axes}
```"""


def commands():
    yield "# Commands"
    for name, (_, add_flags, summary) in COMMANDS.items():
        add_flags(parser := argparse.ArgumentParser(f"sweep {name}"))
        yield f"## sweep {name}\n\n{summary[0].upper()}{summary[1:]}.\n\n```text\n{parser.format_help()}```"


def keys_page():
    yield "# Config keys\n\n[Configs](../configs.md) explains how to write each of these."
    rows = [f"| `{key}` | {meaning} |" for key, meaning in config_keys().items()]
    yield "\n".join(["| Key | Content |", "|---|---|", *rows])
    yield "## The parameters of each model"
    for model in sweep.list_models():
        rows = [f"| `{p['name']}` | {p['unit']} | {p['description'].replace('|', '∣')} |" for p in model["parameters"]]
        yield f"### {model['name']}\n\n| Parameter | Unit | Meaning |\n|---|---|---|\n" + "\n".join(rows)


def api():
    yield f"# Python functions\n\nThe examples take this beam and this study as given.\n\n{_GIVEN}"
    for name in sweep.__all__:
        kind = "autoexception" if name.endswith("Error") else "autofunction"
        yield f"```{{eval-rst}}\n.. {kind}:: sweep.{name}\n```"


(folder := Path(__file__).parent / "reference").mkdir(exist_ok=True)
for page, parts in {"commands": commands(), "config-keys": keys_page(), "api": api()}.items():
    (folder / f"{page}.md").write_text("\n\n".join(parts) + "\n", "utf-8")
