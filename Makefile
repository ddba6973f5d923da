PYTHON ?= python3
STARTS ?= 2500000
SEED ?= 1
# Set these on make's command line. A variable of the same name in the environment is ignored.
REGION =
OUT = runs/my-study
FLAGS =
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet
READY := .venv/installed
RECOMPUTE := $(BIN)/python -m locmodel.cli.recompute --starts $(STARTS) --seed $(SEED)
SAVED := blind unfitted seeds proofs ties convergence roads pooled frontier robustness ambiguities

.PHONY: help install reproduce lab html test test-browser test-wheel test-released \
	test-oldest test-conda test-windows bench paper calibrate \
	$(SAVED) results pins

help: ## List the targets
	@awk -F':.*## ' '/^[a-z-]+:.*## / {printf "  make %-14s %s\n", $$1, $$2}' Makefile

install: $(READY) ## Build .venv and compile the solvers; every other target does this when it must

$(READY): requirements/main.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "locmodel needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) -r requirements/main.txt
	$(PIP) --no-deps -e .
	$(BIN)/python -m locmodel.solvers
	@touch $@

.venv/with-%: requirements/%.txt $(READY)
	$(PIP) -r $<
	@touch $@

reproduce: $(READY) ## Rebuild figures/; FLAGS="--set ...", STARTS=, SEED= or REGION= write to runs/
ifdef REGION
	$(BIN)/locmodel reproduce --region "$(REGION)" --out "$(OUT)" --starts $(STARTS) --seed $(SEED) $(FLAGS)
else
	$(BIN)/locmodel reproduce --out . --in-place --starts $(STARTS) --seed $(SEED) $(FLAGS)
endif

lab: $(READY) ## Open the notebooks in JupyterLab
	$(BIN)/locmodel lab .

html: $(READY) ## Write the executed notebooks as linked pages, in html/
	$(BIN)/locmodel handout --out html --force

test: $(READY) ## Run ruff, mypy, pytest and nbval
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy locmodel
	$(BIN)/pytest -q -n auto --dist worksteal
	$(BIN)/python tests/check_notebooks.py

test-browser: .venv/with-browser ## Drive JupyterLab, and do and mark the lab; needs chromium on PATH
	$(BIN)/pytest -q -s -m "browser or slow"

test-wheel: $(READY) ## Build the wheel, and use it in a clean environment
	bash tests/check_wheel.sh

test-released: $(READY) ## Run the notebooks of each release on today's library
	$(BIN)/python tests/check_released_notebooks.py

test-oldest: $(READY) ## Reproduce on the oldest versions allowed, and compare the CSV files
	bash tests/check_oldest.sh

test-conda: ## Build environment.yml, and run the quick tests and a notebook in it
	bash tests/check_conda.sh

test-windows: $(READY) ## Use the wheel on Windows' Python, under Wine; needs wine and micromamba
	$(PIP) uv
	bash tests/check_windows.sh

bench: .venv/with-bench ## Measure speed against the peers; INSTANCES=folder adds OR-Library and TSPLIB
	$(BIN)/python benchmarks/run.py $(if $(INSTANCES),--instances "$(INSTANCES)") $(PARTS)

paper: $(READY) ## Run the paper's full protocol from nothing; resumes if interrupted
	$(RECOMPUTE) paper

calibrate: $(READY) ## Redo both fits of the numbers that the paper leaves out, and rebuild data/tokyo
	$(RECOMPUTE) fit
	$(RECOMPUTE) fit-all

blind: ## Redo the full protocol on the blind fit
unfitted: ## Redo the full protocol on the unfitted region
seeds: ## Redo the protocol with four more seeds, on both fits
proofs: ## Redo the optima and bounds under the nearest rule
ties: ## Redo the plans that nearly tie with the best
convergence: ## Redo Table 2 under the three readings
roads: ## Redo the plans by road
pooled: ## Redo the plans and bounds for the equations as printed
frontier: ## Redo the cost-CO2 frontier
robustness: ## Redo the plausible regions
ambiguities: ## Redo the effect of each other reading of the paper
$(SAVED): $(READY)
	$(RECOMPUTE) $@

results: calibrate paper $(SAVED) reproduce ## Redo all of data/results, and all that rests on it

LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
	pyproject.toml --extra notebooks --extra dask --extra fit --extra test
HAS_WHEELS := MACOSX_DEPLOYMENT_TARGET=14.0 $(BIN)/uv pip install --quiet --dry-run \
	--only-binary :all: --target build/none -r requirements/main.txt

pins: $(READY) ## Refresh requirements/, and check that each pin has a wheel for Windows and macOS
	$(PIP) uv
	$(LOCK) -o requirements/main.txt
	$(LOCK) --extra browser -c requirements/main.txt -o requirements/browser.txt
	$(LOCK) --extra bench -c requirements/main.txt -o requirements/bench.txt
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra notebooks --resolution lowest-direct -o requirements/oldest.txt
	$(HAS_WHEELS) --python-platform windows --python-version 3.11
	$(HAS_WHEELS) --python-platform windows --python-version 3.14
	$(HAS_WHEELS) --python-platform aarch64-apple-darwin --python-version 3.11
	$(HAS_WHEELS) --python-platform aarch64-apple-darwin --python-version 3.14
	$(HAS_WHEELS) --python-platform x86_64-apple-darwin --python-version 3.11
	$(HAS_WHEELS) --python-platform x86_64-apple-darwin --python-version 3.13

.NOTPARALLEL:
