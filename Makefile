PYTHON ?= python3
VENV ?= .venv
SOURCES := pyproject.toml setup.py $(shell find maxcut_bridge backends -name '*.py' -o -name '*.pxd')

.PHONY: demo test lint test-bounds clean

demo: $(VENV)/installed
	$(VENV)/bin/python examples/solve.py

test: $(VENV)/installed
	$(VENV)/bin/pytest -n auto

lint: $(VENV)/installed
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

# The tests of the compiled code, on a build that checks every array index.
test-bounds: $(VENV)/installed
	rm -rf build/bounds
	MAXCUT_BRIDGE_BOUNDSCHECK=1 $(VENV)/bin/pip install --quiet --no-deps --target build/bounds .
	PYTHONPATH=$(CURDIR)/build/bounds $(VENV)/bin/pytest -n auto \
		tests/reduce tests/backends/test_exact_methods.py tests/io/test_round_trip.py

# A real install, not an editable one, so that what is tested is what users get. Only changed modules recompile.
$(VENV)/installed: $(SOURCES)
	test -d $(VENV) || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet '.[dev]'
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
