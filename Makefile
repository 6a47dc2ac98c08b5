PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO := pddl_benchmarks/domains/courier
CORE := $(shell find planning_ksearch/_core -name '*.cpp' -o -name '*.hpp')
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint sanitize portability dist docs clean

demo: $(VENV)/.package
	$(BIN)/ksearch topk $(DEMO)/domain.pddl $(DEMO)/p01.pddl -k 3

test: $(VENV)/.package $(VENV)/.test
	$(BIN)/python -m pytest -q -n auto

lint: $(VENV)/.package $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror $(CORE)
	PATH="$(abspath $(BIN)):$$PATH" .ci/tidy

sanitize: $(VENV)/.package $(VENV)/.test $(VENV)/.lint
	PATH="$(abspath $(BIN)):$$PATH" .ci/sanitize

portability: $(VENV)/.lint
	PATH="$(abspath $(BIN)):$$PATH" .ci/portability

# The wheel is built from the sdist, which shows that the sdist is whole.
dist: $(VENV)/.dist
	rm -rf dist build/dist
	$(BIN)/python -m build --outdir build/dist
	mkdir dist
	cp build/dist/*.tar.gz dist
ifeq ($(shell uname),Linux)
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --strip --wheel-dir dist build/dist/*.whl
else
	cp build/dist/*.whl dist
endif

docs: $(VENV)/.package $(VENV)/.docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Editable, so that only a change to the core needs a new build.
$(VENV)/.package: pyproject.toml CMakeLists.txt $(CORE) | $(BIN)/python
	@echo "Installing planning-ksearch into $(VENV). Compiling the core takes a minute or two."
	$(PIP) --editable .
	$(BIN)/python -m compileall -q planning_ksearch estimators pddl_benchmarks
	@touch $@

# The packages of one extra, without building ours again.
$(VENV)/.test $(VENV)/.lint $(VENV)/.dist $(VENV)/.docs $(VENV)/.peers: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; \
		print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(PIP) --requirement $@.txt
	@touch $@
