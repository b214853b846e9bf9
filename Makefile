PYTHON ?= python3
VENV ?= .venv
INPUT ?= data/city-day
OUT ?= out

BIN := $(VENV)/bin
CAN_PLAN := $(VENV)/.can-plan
READY := $(VENV)/.ready

# uv compiles no bytecode, so Python has to keep what it compiles, or every run would be as slow as the first.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: plan test drills lint setup

plan: $(CAN_PLAN)
	$(BIN)/cvrp plan "$(INPUT)" --out "$(OUT)"

# Many tests wait for a server or a compiler, so three workers suit two cores. tests/conftest.py gives the order.
test: $(READY)
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder -m "not drill"

drills: $(READY)
	$(BIN)/pytest -m drill

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

setup: $(READY)

$(CAN_PLAN): pyproject.toml constraints.txt
	@$(PYTHON) scripts/install.py $(VENV)
	@touch $@

$(READY): pyproject.toml constraints.txt scripts/install.py
	@$(PYTHON) scripts/install.py $(VENV) dev
	@touch $@ $(CAN_PLAN)
