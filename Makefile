# Needs only Python 3.11+ and make. Everything is installed into .venv.
PYTHON ?= python3
# The stories that `make faults` checks.
SEEDS ?= 0-1999
PROCESSES ?= 2
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/python -m pytest --numprocesses auto --dist worksteal

.PHONY: demo test test-slow test-all lint bench faults pythons lowest

demo: .venv/with-web
	@$(BIN)/indexledger demo --ledger demo.db --files demo-files

test: .venv/with-dev
	$(PYTEST) -m "not slow"

test-slow: .venv/with-dev
	$(PYTEST) -m slow

test-all: .venv/with-dev
	$(PYTEST)

# mypy needs the package under its own name, so it runs in a scratch folder that links to the checkout.
lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	scratch=$$(mktemp -d) && trap 'rm -r "$$scratch"' EXIT && ln -s "$(CURDIR)" "$$scratch/indexledger" && cd "$$scratch" \
		&& "$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" --package indexledger \
		&& PYTHONPATH=. "$(CURDIR)/$(BIN)/lint-imports" --no-cache "$(CURDIR)/pyproject.toml"

bench: .venv/with-dev
	$(BIN)/python benchmarks/run.py $(ROWS)

faults: .venv/with-dev
	$(BIN)/python tests/faults/kills.py
	$(BIN)/python tests/stories/run.py $(SEEDS) --processes $(PROCESSES)

pythons: .venv/with-dev
	$(BIN)/python tests/faults/pythons.py

lowest:
	$(PYTHON) tests/faults/lowest.py

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "indexledger needs Python 3.11+: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	@echo "Installing into .venv; the first time takes a minute or two."
	$(PIP) --editable ".[$*]"
	@$(BIN)/python -m compileall -q domain projections replay adapters
	@touch $@

.PRECIOUS: .venv/with-%
