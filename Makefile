PYTHON ?= python3
DATA ?= ../shared/data
BIN := .venv/bin
READY := .venv/ready

.PHONY: all setup test test-windows pytest lint bench reference lock

# The paper's study.
all: $(READY)
	@$(BIN)/snakemake --cores 8

setup: $(READY)

# uv is several times faster, and pip is there for an index that only pip is set up to reach.
$(READY): requirements.lock pyproject.toml
	@echo "Setting up .venv"
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock uv
	@$(BIN)/python -m uv pip install --quiet --compile-bytecode -r requirements.lock -e . \
		|| $(BIN)/python -m pip install --quiet -r requirements.lock -e .
	@$(BIN)/python -m compileall -q workflow
	@touch $@

# `snakemake --lint` is among the tests.
test: lint pytest

pytest: $(READY)
	$(BIN)/pytest -n auto --dist worksteal

# The installed wheel, on Python for Windows under Wine. It is too slow for `make test`.
test-windows: $(READY)
	tests/windows/wine.sh -m pytest tests/windows -p no:cacheprovider $(ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow/rules

# All of them, or some: make bench NAMES="paper trigeiro"
bench: $(READY)
	$(BIN)/python -m benchmarks $(NAMES) --data $(DATA)

# After a change that is meant to alter the default run.
reference: all
	mkdir -p results/reference
	cp results/table3* results/figure1* results/heatmaps.png results/published.png \
		results/manifest.json results/reference/

lock: $(READY)
	$(BIN)/python -m uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
