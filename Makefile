PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install -qq --disable-pip-version-check
COMPILED := $(sort $(shell find engine -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi'))

.PHONY: run test lint bench fuzz build clean

run: build
	$(BIN)/python -m runner --workers 4 data/orders.xml

test: build .venv/extra-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: build .venv/extra-test .venv/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check engine runner tests setup.py .ci
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(COMPILED)
	$(BIN)/mypy

bench: build .venv/extra-bench
	$(BIN)/python -m tests.benchmarks $(ARGS)

fuzz: build .venv/extra-test
	$(BIN)/python -m tests.fuzz $(ARGS)

# Python cannot always write its own bytecode, and compiling ours on each run would double start-up.
build: .venv/built
	@$(BIN)/python -m compileall -q engine runner

# setup.py compiles only the modules whose sources or flags have changed.
.venv/built: pyproject.toml setup.py $(COMPILED) | $(BIN)/python
	@echo "Installing the dependencies and compiling the engine: about a minute at first, then only what changes." >&2
	@rm -f $@
	$(PIP) --editable .
	@echo $(COMPILED) >$@

# File times do not show that a source was renamed or removed.
ifneq ($(COMPILED),$(shell cat .venv/built 2>/dev/null))
.PHONY: .venv/built
endif

.venv/extra-%: pyproject.toml | .venv/built
	@echo "Installing the packages of the $* extra." >&2
	$(PIP) --editable '.[$*]'
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

clean:
	find engine \( -name '*.so' -o -name '*.c' \) -delete
	rm -rf .venv build dist *.egg-info
