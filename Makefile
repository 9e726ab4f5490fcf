PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install -qq --disable-pip-version-check
COMPILED := $(sort $(shell find engine -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi'))
IS_LINUX := $(filter Linux,$(shell uname))
# Python's own link command may make a module search Python's folder, which is not there on another machine.
PLAIN_LINK := $(if $(IS_LINUX),LDSHARED="$(CC) -shared")

.PHONY: run test lint bench fuzz wheel build clean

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

# It is built from the sdist, and so shows that the sdist is whole. auditwheel gives it the oldest manylinux
# tag that its symbols allow. Elsewhere it keeps Python's own tag: it needs no library but the system's.
wheel: .venv/extra-wheel
	@rm -rf build/wheel
	$(PLAIN_LINK) $(BIN)/python -m build --outdir build/wheel .
	@$(BIN)/python -m zipfile --list build/wheel/*.whl | grep -q '\.so ' \
		|| { echo "The wheel has no compiled modules: install a C compiler." >&2; exit 1; }
	@mkdir -p dist
	cp build/wheel/*.tar.gz dist
ifdef IS_LINUX
	PATH="$(CURDIR)/$(BIN):$$PATH" auditwheel repair --strip --wheel-dir dist build/wheel/*.whl
else
	cp build/wheel/*.whl dist
endif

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
