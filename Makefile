PYTHON ?= python3
VENV ?= .venv
FLOORS ?= build/floors
# The folders are listed so that a deleted module counts as a change.
SOURCES := pyproject.toml setup.py setup_commands.py \
	$(shell find maxcut_bridge backends -name __pycache__ -prune -o \( -type d -o -name '*.py' -o -name '*.pxd' \) -print)
# For pytest, as in: make test TESTS=tests/io
TESTS ?= -n auto
COMPILED_TESTS ?= -n auto tests/reduce tests/io/test_round_trip.py tests/releases/test_released_files.py \
	tests/backends --ignore tests/backends/test_backends.py
CHECKED := MAXCUT_BRIDGE_BOUNDSCHECK=1 MAXCUT_BRIDGE_MUST_COMPILE=1
# For each benchmark that reads public instances, as in: make bench INSTANCES=~/instances
PUBLIC := $(if $(INSTANCES),--instances $(INSTANCES))

.PHONY: demo test lint test-bounds test-floors bench clean

demo: $(VENV)/installed
	@echo "Running examples/solve.py"
	@$(VENV)/bin/python examples/solve.py

test: $(VENV)/installed-dev
	$(VENV)/bin/pytest $(TESTS)

lint: $(VENV)/installed-dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

# The tests of the compiled code, on a build that checks every array index. tests/conftest.py refuses any other.
test-bounds: $(VENV)/installed-dev
	rm -rf build/bounds
	@$(CHECKED) .ci/install $(VENV) --no-deps --target build/bounds .
	$(CHECKED) PYTHONPATH="$(CURDIR)/build/bounds" $(VENV)/bin/pytest $(COMPILED_TESTS)

# The tests, with the project built and run on the lowest versions that pyproject.toml allows.
test-floors: $(FLOORS)/installed
	$(FLOORS)/bin/pytest $(TESTS)

bench: $(VENV)/installed-dev
	$(VENV)/bin/python benchmarks/proofs.py --short $(PUBLIC)
	$(VENV)/bin/python benchmarks/heuristics.py --short $(PUBLIC)
	$(VENV)/bin/python benchmarks/qubo_reduction.py --short $(PUBLIC)
	$(VENV)/bin/python benchmarks/reduction.py --short $(PUBLIC)
	$(VENV)/bin/python benchmarks/scaling.py --short
	$(VENV)/bin/python benchmarks/limits.py --short $(PUBLIC)
	$(VENV)/bin/python benchmarks/reading.py --short

%/bin/pip:
	@echo "Making the virtual environment $*"
	@$(PYTHON) -m venv $*

# Real installs, not editable ones, so that what is tested is what users get. Only changed modules recompile.
$(VENV)/installed: $(SOURCES) | $(VENV)/bin/pip
	@.ci/install $(VENV) .
	@touch $@

$(VENV)/installed-dev: $(SOURCES) | $(VENV)/bin/pip
	@.ci/install $(VENV) '.[dev]'
	@touch $@ $(VENV)/installed

# It builds from a copy, where nothing that a newer Cython made can be reused.
$(FLOORS)/installed: $(SOURCES) | $(FLOORS)/bin/pip
	$(FLOORS)/bin/python .ci/floors.py > $(FLOORS)/floors.txt
	@.ci/install $(FLOORS) --requirement $(FLOORS)/floors.txt
	mkdir -p $(FLOORS)/source
	cd $(FLOORS)/source && rm -rf maxcut_bridge backends
	cp -Rp maxcut_bridge backends pyproject.toml setup.py setup_commands.py README.md LICENSE $(FLOORS)/source
	@MAXCUT_BRIDGE_MUST_COMPILE=1 .ci/install $(FLOORS) --no-build-isolation --requirement $(FLOORS)/floors.txt \
		'$(FLOORS)/source[dev]'
	@touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
