# Each target sets up .venv, then runs commands that also work when typed by hand.
PYTHON ?= python3
COURSE ?= course
BIN := .venv/bin
INSTALLED := .venv/installed
PRINTING := .venv/installed-print

# make book DATA=simulated, DATA=jmd or DATA=path/to/table.csv
ifdef DATA
export GMFTS_DATA := $(DATA)
endif

# An existing .venv is kept if it has pip and a recent Python, of the version that PYTHON= asks for.
IS_RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
VENV_IS_SOUND := $(BIN)/python $(IS_RECENT) && test -x $(BIN)/pip
ifeq ($(origin PYTHON),command line)
VENV_IS_SOUND += && test "`$(BIN)/python --version`" = "`$(PYTHON) --version`"
endif
NEW_VENV := $(shell ($(VENV_IS_SOUND)) 2>/dev/null || echo new-venv)

.PHONY: book slides pdf test test-full lab lint bench results student coursework marks colab clean new-venv
# The slides and the PDF share one build of the book.
.NOTPARALLEL:

book: $(INSTALLED)
	rm -rf _build
	$(BIN)/jupyter-book build . --warningiserror --keep-going

# Each builds the book first if that is out of date, and adds its files to the site.
slides pdf: $(PRINTING)
	$(BIN)/python book/_ext/gmfts_print $@

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup -m "not full"

# All that `make test` leaves out.
test-full: $(PRINTING)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup -m full

lab: $(INSTALLED)
	JUPYTER_CONFIG_PATH=binder/jupyter $(BIN)/jupyter lab book/01-data.ipynb --ServerApp.root_dir=.

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks.run

results: $(INSTALLED)
	$(BIN)/python -m benchmarks.real_results ../shared/data
	$(BIN)/python -m benchmarks.pictures ../shared/data

student: $(INSTALLED)
	$(BIN)/python book/_ext/student_notebooks.py student

coursework: $(INSTALLED)
	$(BIN)/python book/coursework/start_course.py "$(COURSE)"

marks: $(INSTALLED)
	$(BIN)/python book/coursework/mark.py "$(COURSE)" $(if $(STUDENT),--student "$(STUDENT)")

# make colab REPOSITORY=https://github.com/owner/name [BRANCH=main]
colab: $(INSTALLED)
	$(BIN)/python book/_ext/colab.py "$(REPOSITORY)" $(BRANCH)

clean:
	rm -rf _build build dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(INSTALLED): requirements.txt pyproject.toml $(NEW_VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

$(PRINTING): requirements-print.txt $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-print.txt
	touch $@

new-venv:
	@$(PYTHON) $(IS_RECENT) 2>/dev/null || { \
	  echo "gmfts-lite needs Python 3.11 or later, but $(PYTHON) is" \
	    "`$(PYTHON) --version 2>/dev/null || echo not installed`."; \
	  echo "Install a later one and name it, as in: make $(MAKECMDGOALS) PYTHON=python3.13"; \
	  exit 1; } >&2
	$(PYTHON) -m venv --clear .venv
