PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup run test lint check-wheel

setup: .venv/installed

run: setup
	$(BIN)/gts app

test: setup
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/check_circles.py

check-wheel: setup
	$(BIN)/python .ci/check_wheel.py

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@
