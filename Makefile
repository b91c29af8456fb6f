PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all lint bench docs site

demo: .venv/.base
	$(BIN)/sweep demo

test: .venv/.test
	$(BIN)/python -m compileall -q sweep
	$(BIN)/pytest -q -n 3 --dist worksteal -m "not slow"

test-all: .venv/.test
	$(BIN)/python -m compileall -q sweep
	$(BIN)/pytest -q -n 3 --dist worksteal

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m compileall -q sweep
	$(BIN)/python -m benchmarks

docs: .venv/.base
	$(BIN)/python docs/refresh.py --gallery

site: .venv/.site
	$(BIN)/sphinx-build --quiet --fail-on-warning --keep-going docs site

.venv/.base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

# One stamp for each extra.
.venv/.%: .venv/.base
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
