# `make help` lists the targets; docs/reproducing.md explains the settings.
.DEFAULT_GOAL := help
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: help paper applied analyze example lab test lint wheel-test lowest-test released-test
.PHONY: check-preprint bench clean lock FORCE

help:
	@echo 'make paper             the figures and tables of the paper, ARTICLE.md and report.html'
	@echo 'make fig14, table2...  one figure (fig1 to fig15) or table (table1 to table6)'
	@echo 'make paper seed=1      other parameters (seed, grid_size, alpha...), into runs/'
	@echo 'make check-preprint    check published values and quotations (SOURCE=paper.tex)'
	@echo 'make applied           notebooks 11-14, on our own methods'
	@echo 'make analyze FILE=x    compare the methods on your file (COLUMN=, FS=, MODES=...)'
	@echo 'make lab               open the notebooks in JupyterLab'
	@echo 'make example           run your_signal.ipynb in place, on its example'
	@echo 'make test              lint, types, pytest and nbval (make lint: the first two)'
	@echo 'make wheel-test        try the built wheel in a clean environment'
	@echo 'make lowest-test       test the library on the lowest versions that it declares'
	@echo 'make released-test     run the notebooks of earlier releases, unchanged'
	@echo 'make bench             time the methods and readers against other implementations'
	@echo 'make clean             forget finished runs, so that the next make recomputes them'
	@echo 'make lock              update the pinned versions (needs uv)'
	@echo 'Add VENV=active to use the active environment instead of creating .venv.'

# ---- The environment: a pinned one in .venv, or with VENV=active the one that is already active.
PYTHON ?= python3
VENV ?= .venv
PY := $(if $(filter active,$(VENV)),$(PYTHON),$(VENV)/bin/python)
ENV := $(if $(filter active,$(VENV)),,$(VENV)/.installed)
# The checkout's own code runs, and Python may keep what it compiles on first use.
export PYTHONPATH := $(CURDIR)
unexport PYTHONDONTWRITEBYTECODE

$(VENV)/.installed: requirements.txt pyproject.toml
	@$(PYTHON) tools/check_python.py
	$(PYTHON) -m venv $(VENV)
	$(PY) -m pip install --quiet --no-compile --no-deps --requirement requirements.txt
	$(PY) -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

# ---- Any other NAME=VALUE is a notebook parameter. Such a run gets a folder of its own, OUT.
GIVEN := $(foreach name,$(.VARIABLES),$(if $(filter command line,$(origin $(name))),$(name)))
NAMES := $(sort $(filter-out PYTHON VENV SOURCE EFD_%,$(GIVEN)))
PARAMETERS := $(foreach name,$(NAMES),'$(name)=$(subst ','\'',$(value $(name)))')
OUT := .
ifneq ($(if $(filter analyze,$(MAKECMDGOALS)),,$(NAMES)),)
  OUT := runs/$(subst $() ,_,$(foreach name,$(NAMES),$(name)-$($(name))))
endif

# ---- The paper. Results are committed, so their dates prove nothing. Instead a stamp, which git
# ignores, marks each notebook that has run: a fresh clone has none, and computes everything.
RUN := $(PY) -m efd_paper.running.runner
NOTEBOOKS := $(basename $(notdir $(sort $(wildcard notebooks/[0-9]*.ipynb))))
stamps = $(foreach start,$(1),$(patsubst %,$(OUT)/build/%.done,$(filter $(start)%,$(NOTEBOOKS))))
PAPER := $(call stamps,0 10)
APPLIED := $(if $(wildcard efd_applied/__init__.py),$(filter-out $(PAPER),$(call stamps,1)))
# A run into a folder of its own makes everything, since nothing is committed there.
WITH_PAPER := $(if $(filter .,$(OUT)),,$(APPLIED))

# Starting kernels and drawing use one core, so run two notebooks at a time, unless the user chose.
# Only make 4.3 and later can take that from a Makefile and still let -j win. An older one starts
# a second make. Before 4.2 it does not even pass -j1 on, so its command line is searched as well.
ifeq ($(MAKECMDGOALS)$(EFD_JOBS)$(EFD_RESTARTED),paper)
  RESTART := $(filter 3.% 4.0% 4.1 4.1.% 4.2%,$(MAKE_VERSION))
  ifeq ($(RESTART),)
    MAKEFLAGS += --jobs=2
  endif
endif
ifeq ($(RESTART),)
paper: $(OUT)/report.html $(WITH_PAPER)
else
CHOSEN_JOBS = $(filter -j% --jobs%,$(MFLAGS) $(shell ps -o args= -p $$PPID 2>/dev/null))
paper:
	@EFD_RESTARTED=1 $(MAKE) --no-print-directory $(if $(CHOSEN_JOBS),,--jobs=2) paper
endif

applied: $(APPLIED)

# The longest notebooks come first, so that the others run beside them.
$(OUT)/report.html: $(call stamps,05 09) $(PAPER) docs/methods.md docs/deviations.md \
  $(wildcard efd_paper/running/*.j2) $(if $(wildcard $(OUT)/ARTICLE.md),,FORCE)
	@$(RUN) report $(OUT)

$(OUT)/build/%.done: notebooks/%.ipynb $(shell find efd_paper -name '*.py') $(ENV)
	@rm -f $@
	@$(RUN) $* $(OUT) $(PARAMETERS)
	@mkdir -p $(@D) && touch $@

$(PAPER): $(wildcard data/published/*)
$(APPLIED): $(if $(APPLIED),$(shell find efd_applied -name '*.py'))

# Two notebooks read the results of others.
READS_08_differences := 03 04 06
READS_10_claims := 03 04 05 06 07 08 09
$(foreach name,$(NOTEBOOKS),$(eval $(call stamps,$(name)): $(call stamps,$(READS_$(name)))))

# Only the notebooks state what they save. Ask them who makes a result, and whose are missing.
ask = $(shell $(PYTHON) efd_paper/running/outputs.py $(1))
WANTED := $(filter fig% table% %.png %.pdf %.csv %.md %.tex,$(MAKECMDGOALS))
ifneq ($(WANTED),)
  MAKERS := $(or $(call ask,makers $(WANTED)),$(error no notebook makes all of: $(WANTED)))
  $(WANTED): | $(call stamps,$(MAKERS))
endif
$(call stamps,$(call ask,incomplete '$(OUT)')): FORCE

# A run with parameters names its folder, and any parameter that none of its notebooks takes.
NEEDED := $(if $(filter paper,$(MAKECMDGOALS)),$(NOTEBOOKS),$(MAKERS))
NEEDED += $(if $(filter applied,$(MAKECMDGOALS)),$(basename $(notdir $(APPLIED))))
ifneq ($(and $(NAMES),$(if $(RESTART),,$(strip $(NEEDED)))),)
  $(info Results go to $(OUT))
  UNUSED := $(call ask,unused '$(NAMES)' $(NEEDED) $(foreach name,$(NEEDED),$(READS_$(name))))
  $(if $(UNUSED),$(warning $(MAKECMDGOALS) does not use: $(UNUSED)))
endif

# ---- Your own signal.
analyze: $(ENV)
	@$(PY) -m efd_applied.own_notebook efd-results $(PARAMETERS)

example: $(ENV)
	@$(RUN) your_signal .

lab: $(ENV)
	$(PY) -m jupyterlab --allow-root --notebook-dir=. notebooks/01_overview.ipynb

# ---- Checks and upkeep.
lint: $(ENV)
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(PY) -c 'from importlinter.cli import lint_imports_command as lint; lint()' --no-logo

# Without the source, this checks the digests of what was verified against it.
SOURCE := $(if $(EFD_RECORDS),$(shell test -f "$(EFD_RECORDS)/paper.tex" && echo "$(EFD_RECORDS)/paper.tex"))
check-preprint: $(ENV)
	@$(PY) tools/check_preprint.py $(if $(SOURCE),'$(subst ','\'',$(SOURCE))')

test: lint check-preprint
	$(PY) -m pytest -q -n 2 --dist loadfile --nbval --nbval-current-env notebooks tests \
	  --doctest-modules efd_paper efd_applied

wheel-test: $(ENV)
	$(PY) tools/try_wheel.py

lowest-test: $(ENV)
	$(PY) tools/try_lowest.py

released-test: $(ENV)
	$(PY) tools/try_released.py

bench: $(ENV)
	$(PY) -m pip install --quiet --constraint requirements.txt --no-build-isolation --editable '.[bench]'
	$(PY) -m benchmarks

clean:
	rm -rf build dist report.html runs/*/build .partial-* .*_cache .hypothesis

# rfc3987-syntax is optional for JupyterLab, and its presence slows every notebook's start by 3 s.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header \
	  --no-emit-package rfc3987-syntax --no-emit-package lark \
	  --fork-strategy fewest --no-annotate --upgrade --output-file requirements.txt pyproject.toml
