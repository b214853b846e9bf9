PYTHON ?= python3
VENV ?= .venv
INPUT ?= data/city-day
OUT ?= out

BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: plan test lint setup

plan: $(READY)
	$(BIN)/cvrp plan "$(INPUT)" --out "$(OUT)"

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

setup: $(READY)

# Debian's Python makes environments without pip unless python3-venv is installed; the system's pip can then add it.
$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV) || $(PYTHON) -m pip --python $(BIN)/python install pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@
