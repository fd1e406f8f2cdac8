PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint test-oldest

demo: $(VENV)/.installed
	$(BIN)/statsmodels-aging --example blood_cancer
	$(BIN)/statsmodels-aging --example melanoma

test: $(VENV)/.tools
	$(BIN)/python -m pytest -n 2

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Every ">=" of setup.cfg becomes "==", so the lower bounds are stated once.
test-oldest:
	$(PYTHON) -m venv .venv-oldest
	sed -nE 's/^ +([a-z-]+)(\[.*\])?>=([0-9.]+).*/\1==\3/p' setup.cfg > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install -q -c .venv-oldest/pins.txt -e ".[test]"
	.venv-oldest/bin/python -m pytest -n 2

$(VENV)/.installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.tools: $(VENV)/.installed
	$(BIN)/pip install -q -e ".[test,lint]"
	touch $@
