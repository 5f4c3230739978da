# Each target does its own set-up, in .venv. Only test and lint need Node.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: serve test test-both-stacks lint benchmarks translations always

serve: $(VENV)/runtime-installed
	$(BIN)/python -m dashboard.cli serve $(ARGS)

test: $(VENV)/dev-installed node_modules/installed
	npm test --silent
	$(BIN)/python -m tests.browser.install
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

# Only the tests that concern the release of Python, Panel or Bokeh, for the other environment.
test-both-stacks: $(VENV)/dev-installed
	$(BIN)/python -m tests.browser.install
	$(BIN)/python -m pytest -n 2 --dist loadfile -m both_stacks $(ARGS)

lint: $(VENV)/dev-installed node_modules/installed
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	npm run --silent lint

benchmarks: $(VENV)/dev-installed
	$(BIN)/python -m tests.browser.install
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".[peers]"
	$(BIN)/python -m benchmarks $(ARGS)

# Updates each catalogue in assets/translations. ARGS=es starts or updates one language.
translations: $(VENV)/runtime-installed
	$(BIN)/python -m tools.translations $(ARGS)

# The environment is made again if it is broken, or if PYTHON is given and names another Python.
$(VENV)/pyvenv.cfg: always
	@$(PYTHON) deploy/environment.py $(VENV) $(if $(filter file,$(origin PYTHON)),--any)

$(VENV)/runtime-installed: requirements.txt pyproject.toml $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	touch $@

$(VENV)/dev-installed: requirements-dev.txt $(VENV)/runtime-installed
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt
	touch $@

node_modules/installed: package.json package-lock.json
	@command -v npm > /dev/null || { echo "The scripts' checks need Node 20 or later." >&2; exit 1; }
	npm ci --silent
	touch $@
