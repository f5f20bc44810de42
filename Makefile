PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
LOCK := uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: run test lint lock

run: .venv/requirements.txt
	$(BIN)/aldo serve --port $(PORT)

test: .venv/requirements-dev.txt
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/requirements-dev.txt
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Pins what pyproject.toml asks for. Needs uv.
lock:
	$(LOCK) -o requirements-dev.txt --all-extras
	$(LOCK) -o requirements.txt -c requirements-dev.txt --extra gis
	$(LOCK) -o requirements-production.txt -c requirements-dev.txt --extra gis --extra production

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make run PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# The copy of a lock file inside .venv records that it is installed.
.venv/%.txt: %.txt pyproject.toml | $(BIN)/python
	@echo "Installing the dependencies in .venv (about a minute, once)…"
	$(BIN)/pip install --quiet -r $< -e .
	@cp $< $@
