# Every target does its own set-up, in .venv. Choose the interpreter with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install reproduce beyond likelihood frictions test lint bench accuracy

install: $(VENV)/.core

reproduce: $(VENV)/.core
	$(BIN)/hestonrv run paper

beyond likelihood frictions: $(VENV)/.core
	$(BIN)/hestonrv run $@

test: $(VENV)/.with-test
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.with-bench
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/likelihood.py

accuracy: $(VENV)/.core
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/measures.py

$(VENV)/.core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.with-%: $(VENV)/.core
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
