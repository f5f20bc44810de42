PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
LOCK := uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: run test lint maps lock
.NOTPARALLEL:

run: .venv/requirements.txt .venv/requirements-gis.txt
	$(BIN)/aldo serve --port $(PORT)

test: .venv/requirements-dev.txt .venv/requirements-gis.txt
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/requirements-dev.txt .venv/requirements-gis.txt
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Tries the map libraries again, and builds from source those that have no wheel.
maps: .venv/requirements.txt
	$(BIN)/pip install -r requirements-gis.txt
	@cp requirements-gis.txt .venv/

# Pins what pyproject.toml asks for. Needs uv.
lock:
	$(LOCK) -o requirements-dev.txt --extra dev --extra production
	$(LOCK) -o requirements.txt -c requirements-dev.txt
	$(LOCK) -o requirements-production.txt -c requirements-dev.txt --extra gis --extra production
	$(LOCK) -o requirements-gis.txt -c requirements-production.txt --extra gis

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make run PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# The copy of a lock file inside .venv records that it is installed.
.venv/%.txt: %.txt pyproject.toml | $(BIN)/python
	@echo "Installing the dependencies in .venv (about a minute, once)…"
	$(BIN)/pip install --quiet -r $< -e .
	@cp $< $@

# Maps are optional, and their libraries have no wheel for some machines. So this takes wheels only,
# which fails in seconds, and records the attempt whatever its outcome.
.venv/requirements-gis.txt: requirements-gis.txt | $(BIN)/python
	@echo "Installing the map libraries…"
	@$(BIN)/pip install --quiet --only-binary :all: -r $< >.venv/maps.log 2>&1 || { \
	  echo "The map libraries could not be installed: .venv/maps.log says why."; \
	  echo "Everything works but reading your own maps. To try again: make maps"; }
	@cp $< $@
