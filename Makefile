PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FILES ?= examples/clinic.ttl --examples examples/queries
# Known answers, and the tests of single passes. None needs Java or a browser.
QUICK := tests/cases/test_cases.py tests/laws/test_known_answers.py tests/lower/test_lower.py \
    tests/owl tests/formats tests/upper tests/test_doctests.py -k "not lubm and not vocabulary"

.PHONY: serve test quick lint types benchmark

serve: $(VENV)/.serve
	$(BIN)/owlbound serve $(FILES)

test: lint
	$(BIN)/pytest -n auto --dist worksteal

quick: $(VENV)/.test
	$(BIN)/pytest -n auto --dist loadfile $(QUICK)

lint: $(VENV)/.test types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=build/typed $(BIN)/lint-imports

# mypy and lint-imports cannot follow the package mapping of pyproject.toml, so they get the same tree as links.
types: $(VENV)/.test
	mkdir -p build/typed/owlbound
	for layer in endpoint reasoning store; do ln -sfn ../../../$$layer build/typed/owlbound/$$layer; done
	ln -sf ../../../api/__init__.py build/typed/owlbound/
	$(BIN)/mypy -p owlbound

benchmark: $(VENV)/.benchmark
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.serve: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.benchmark: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
