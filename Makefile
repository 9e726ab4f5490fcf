PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install -qq --disable-pip-version-check
COMPILED := $(shell find engine -name '*.pyx' -o -name '*.pxd')

.PHONY: run test lint bench fuzz build clean

run: build
	$(BIN)/python -m runner --workers 4 data/orders.xml

test: build .venv/extra-test
	$(BIN)/python -m pytest

lint: build .venv/extra-test .venv/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check engine runner tests
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(COMPILED)
	$(BIN)/mypy

bench: build .venv/extra-bench
	$(BIN)/python -m tests.benchmarks $(ARGS)

fuzz: build .venv/extra-test
	$(BIN)/python -m tests.fuzz $(ARGS)

# Python cannot always write its own bytecode, and compiling ours on each run would double start-up.
build: .venv/built
	@$(BIN)/python -m compileall -q engine runner

# The old modules go first, so that a failed build cannot leave them in use.
.venv/built: pyproject.toml $(COMPILED) | $(BIN)/python
	find engine \( -name '*.so' -o -name '*.c' \) -delete
	$(PIP) --editable .
	touch $@

.venv/extra-%: pyproject.toml | .venv/built
	$(PIP) --editable '.[$*]'
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

clean:
	find engine \( -name '*.so' -o -name '*.c' \) -delete
	rm -rf .venv build dist *.egg-info
