PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-audit test-rounding test-mpi lint bench

run: .venv/.run .venv/.kernels
	$(BIN)/condest app

# One BLAS thread each, since the test processes already fill the cores. The browser's long tests
# come first in the folders' order, so that both processes end together.
test: .venv/.test .venv/.kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m "not audit"

# The slow checks: accessibility, other browsers and devices, long visits, and the whole paper.
test-audit: .venv/.test .venv/.kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile -m audit

# OpenBLAS then rounds as a processor with no fused multiply-add does. It needs x86.
test-rounding: .venv/.test .venv/.kernels
	OPENBLAS_CORETYPE=Sandybridge OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest -n 2 --dist loadfile -m "not browser"

# The first time, this compiles PETSc, which takes about a quarter of an hour.
test-mpi: .venv/.test .venv/.kernels
	bash .ci/install-petsc
	$(BIN)/pytest tests/core/distributed

# Only these checks need Node.
lint: .venv/.lint .venv/.test node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx eslint .
	npx prettier --check "condest_app/web/**/*.{js,css}"
	npx tsc

bench: .venv/.bench .venv/.kernels
	$(BIN)/python -m benchmarks $(SECTIONS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --editable .
	touch $@

.venv/.test .venv/.lint .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@

node_modules/.installed: package.json
	npm install --no-audit --no-fund
	touch $@

# Numba notices a change to a kernel's own file, but not to the kernels that it calls.
.venv/.kernels: $(wildcard condest_core/krylov/*.py condest_core/sieving/*.py condest_core/operators/*.py) condest_core/intrinsics.py | $(BIN)/python
	find condest_core -name '*.nb[ic]' -delete
	touch $@
