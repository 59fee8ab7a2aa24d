# `make demo` and `make test` each do all their own set-up, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
OPENFAST_VERSIONS = 5.0.0 4.1.2
CONDA ?= $(firstword $(foreach name,micromamba mamba conda,$(shell command -v $(name))))
export OPENBLAS_NUM_THREADS = 1

.PHONY: demo test openfast compiled lint benchmark reference figures papers compare wheel libraries

demo: $(VENV)/installed
	$(BIN)/rotorloop demo

test: lint openfast compiled
	$(BIN)/pytest -q -rfEs -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder -p no:benchmark $(PYTEST_FLAGS)

compiled: $(VENV)/installed
	$(BIN)/python tests/compile_first.py

# The tests look in these folders first, and then on PATH.
openfast: $(OPENFAST_VERSIONS:%=build/openfast-%/bin/openfast)

build/openfast-%/bin/openfast:
ifeq ($(CONDA),)
	@echo "No micromamba, mamba or conda: tests that need OpenFAST $* skip, unless it is on PATH"
else
	-$(CONDA) create -q -y -p $(abspath build/openfast-$*) --override-channels -c conda-forge openfast=$*
endif

# The link `rotorloop`, and two in `controller`, show the three source folders as the one package that they install as.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy rotorloop examples release
	$(BIN)/lint-imports

benchmark: $(VENV)/installed-dev
	$(BIN)/pytest benchmarks -q -s

# Both write into dist/, for every system or for those of SYSTEMS="linux-x64 windows-x64".
wheel libraries: $(VENV)/installed-cross
	$(BIN)/python release/build.py $@ $(SYSTEMS)

reference: $(VENV)/installed
	$(BIN)/python docs/make_reference.py

figures: $(VENV)/installed-dev
	$(BIN)/python benchmarks/figures.py

compare: $(VENV)/installed-dev openfast
	$(BIN)/python benchmarks/compare.py

papers: $(VENV)/installed-dev
	$(BIN)/python benchmarks/paper_table.py

$(VENV)/installed: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/installed-cross: $(VENV)/installed
	$(BIN)/pip install -q -e ".[cross]"
	touch $@

# The rosco package brings the library to compare with, and the reference decks. Tests that need them skip without.
$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install -q -e ".[dev]"
	-$(BIN)/pip install -q --no-deps rosco==2.10.6
	touch $@
