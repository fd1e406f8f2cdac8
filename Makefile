PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# The two test processes would slow each other down with threads of their own.
ONE_THREAD = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: demo test docs lint test-oldest

demo: $(VENV)/.installed
	$(BIN)/statsmodels-aging --example pump_fleet --planned-cost 1 --failure-cost 10 --brief
	$(BIN)/statsmodels-aging --example blood_cancer --brief
	$(BIN)/statsmodels-aging --example melanoma --brief

test: $(VENV)/.tools
	$(ONE_THREAD) $(BIN)/python -m pytest -n 2

docs: $(VENV)/.tools
	$(BIN)/sphinx-build -q -E -W --keep-going docs build/html
	@echo "Open build/html/index.html"

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Every ">=" of setup.cfg becomes "==", so the lower bounds are stated once.
test-oldest:
	$(PYTHON) -m venv .venv-oldest
	sed -nE 's/^ +([a-z-]+)(\[.*\])?>=([0-9.]+).*/\1==\3/p' setup.cfg > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install -q -c .venv-oldest/pins.txt -e ".[test]"
	$(ONE_THREAD) .venv-oldest/bin/python -m pytest -n 2

$(VENV)/.installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.tools: $(VENV)/.installed
	$(BIN)/pip install -q -e ".[test,lint,docs]"
	touch $@
