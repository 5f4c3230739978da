# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: serve test lint benchmarks

serve: .venv/runtime-installed
	$(BIN)/python -m dashboard.cli serve $(ARGS)

test: .venv/dev-installed
	$(BIN)/python -m tests.browser.install
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/dev-installed
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy

benchmarks: .venv/dev-installed
	$(BIN)/python -m tests.browser.install
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".[peers]"
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/runtime-installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	touch $@

.venv/dev-installed: requirements-dev.txt .venv/runtime-installed
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt
	touch $@
