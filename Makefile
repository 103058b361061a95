PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# One thread a worker, for BLAS and the simulator: the test workers already fill the cores.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-all test-slow test-long lint docs figures bench bench-rewrite

demo: $(INSTALLED)
	$(BIN)/tda-circuits estimate examples/karate.edges --dim 1
	$(BIN)/tda-circuits simulate examples/karate.edges --dim 1 --seed 1
	$(BIN)/tda-circuits estimate multipartite:16,16 --dim 15

test: $(INSTALLED)
	$(PYTEST) -m "not slow and not long"

test-all: test test-slow

test-slow: $(INSTALLED)
	$(PYTEST) -m "slow and not long"

# Bulk fuzzing. CI does not run it, and keeps a seeded sample of each test.
test-long: $(INSTALLED)
	$(PYTEST) -m long

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site, in build/site. A warning, such as a dead link, fails the build.
docs: $(INSTALLED)
	rm -rf build/site
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs/site . build/site
	@echo "Open build/site/index.html"

figures: $(INSTALLED)
	$(BIN)/python docs/generate/tables.py
	$(BIN)/python docs/generate/toffoli_figure.py
	$(BIN)/python docs/generate/time_figure.py
	$(BIN)/python docs/generate/encoding_figure.py
	$(BIN)/python docs/generate/illustrations.py
	$(BIN)/python docs/generate/spectral_figure.py
	$(BIN)/python docs/generate/noise_figure.py

# Speed beside the peers, before a release. CI does not run it. Use a quiet machine.
bench: $(INSTALLED)
	$(BIN)/python benchmarks/run_all.py

bench-rewrite: $(INSTALLED)
	$(BIN)/python benchmarks/run_all.py --rewrite

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode \
		--constraint constraints.txt --editable ".[dev]"
	touch $@
