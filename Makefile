# Needs make and Python 3.11 or later. Each target builds what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal
# For `make bench`: a folder of public matrices, and the path of an AFF3CT binary.
MATRICES ?= ../shared/data/matrices
AFF3CT ?=

.PHONY: demo test test-slow test-services lint bench generated

demo: $(VENV)/installed
	$(BIN)/eccsim run sweeps/demo.toml

test: $(VENV)/installed-dev
	$(PYTEST)

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m 'slow and not services'

# Needs root, and the packages that .ci/install-services installs.
test-services: $(VENV)/installed-dev
	$(BIN)/pytest -m services

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The files that are made from the registries.
generated: $(VENV)/installed
	$(BIN)/eccsim schema > sweeps/sweep.schema.json
	$(BIN)/python docs/make_reference.py

bench: $(VENV)/installed
	$(BIN)/python -m pip install --quiet komm
	$(BIN)/python -m benchmarks.speed --matrices '$(MATRICES)' $(if $(AFF3CT),--aff3ct '$(AFF3CT)')

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "eccsim needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml eccsim/__init__.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml eccsim/__init__.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/installed
