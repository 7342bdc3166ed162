PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
SIDE_BY_SIDE := --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: setup run test test-long test-lowest lint check-wheel

setup: .venv/installed

run: .venv/installed-app
	$(BIN)/gts app

test: setup
	$(BIN)/pytest $(SIDE_BY_SIDE) -m "not long"

test-long: setup
	$(BIN)/pytest $(SIDE_BY_SIDE) -m long

# Solves, queues, draws, exports and reads files with the oldest libraries that we accept.
test-lowest: setup
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--editable ".[cluster,newave,pypsa,test]"
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/pytest $(SIDE_BY_SIDE) \
		tests/released tests/report tests/tabular tests/case/test_generated.py \
		tests/solve/test_worked_checks.py tests/runs/test_queue.py tests/solve/test_spread.py \
		tests/exchange/test_pypsa_export.py

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/check_circles.py
	$(BIN)/deptry .

check-wheel: setup
	$(BIN)/python .ci/check_wheel.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed-app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@ $@-app
