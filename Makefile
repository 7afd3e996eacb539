# `make help` lists the targets; docs/reproducing.md explains the settings.
.DEFAULT_GOAL := help
.DELETE_ON_ERROR:
.SUFFIXES:

# ---- Environment: a pinned one in .venv, or with VENV=active the one that is already active.
PYTHON ?= python3
VENV ?= .venv
ifeq ($(VENV),active)
  PY := $(PYTHON)
  ENV :=
else
  PY := $(VENV)/bin/python
  ENV := $(VENV)/.installed
endif
# The checkout's own code runs, whatever else the environment has installed.
export PYTHONPATH := $(CURDIR)
# Modules are compiled on first use rather than all at installation, so let Python keep them.
unexport PYTHONDONTWRITEBYTECODE

# ---- Any other NAME=VALUE on the command line is a notebook parameter, checked by the runner.
SETTINGS := PYTHON VENV EFD_JOBS EFD_SCHEDULER
GIVEN := $(foreach name,$(.VARIABLES),$(if $(filter command line,$(origin $(name))),$(name)))
NAMES := $(sort $(filter-out $(SETTINGS),$(GIVEN)))
PARAMETERS := $(foreach name,$(NAMES),'$(name)=$(subst ','\'',$(value $(name)))')
ifneq ($(filter analyze,$(MAKECMDGOALS)),)
  OUT := .
else
  SPACE := $(subst ,, )
  OUT := $(if $(NAMES),runs/$(subst $(SPACE),_,$(foreach name,$(NAMES),$(name)-$($(name)))),.)
endif
RUN := $(PY) -m efd_paper.paper.running.runner

# ---- What each notebook writes.
figures = $(foreach name,$(1),$(OUT)/figures/$(name).png $(OUT)/figures/$(name).pdf)
tables = $(foreach name,$(1),$(addprefix $(OUT)/data/results/$(name).,csv md tex))
csv = $(foreach name,$(1),$(OUT)/data/results/$(name).csv)
01_overview := $(call figures,fig01 fig02 fig03 fig04 fig05) $(call tables,table1)
02_segmentation := $(call figures,fig06 fig07)
03_non_stationary := $(call figures,fig08 fig09 fig10 fig11) $(call tables,table2 table3)
04_close_modes := $(call figures,fig12 fig13) $(call tables,table4)
05_two_tone_map := $(call figures,fig14) $(call csv,two_tone_ratios)
06_time_frequency := $(call figures,fig15) $(call tables,table5)
07_cost := $(call tables,table6)
08_differences := $(call csv,comparison)
09_robustness := $(call figures,$(addprefix robustness_,segments errors map alpha ewt)) \
  $(call csv,segmentation_draws robustness_segmentation)
10_claims := $(call csv,claims)
11_refined := $(call figures,refined_steps refined_peaks refined_map) $(call csv,refined_errors)
12_measurements := $(call figures,measured_co2 measured_sunspots)

NOTEBOOKS := $(basename $(notdir $(sort $(wildcard notebooks/[0-9]*.ipynb))))
PACKAGE := $(shell find efd_paper -name '*.py')
# Results are committed, so their dates prove nothing. A stamp, which git ignores, marks a
# finished run: a fresh clone has none and computes everything.
stamps = $(foreach number,$(1),$(patsubst %,$(OUT)/build/%.done,$(filter $(number)%,$(NOTEBOOKS))))
ALL := $(call stamps,0 1)

.PHONY: help paper test lint analyze bench lab clean wheel-test lock FORCE

help:
	@echo 'make paper             all figures and tables, and report.html'
	@echo 'make fig14, table2...  one figure (fig1 to fig15) or table (table1 to table6)'
	@echo 'make paper seed=1      other parameters (seed, grid_size, alpha...), into runs/'
	@echo 'make analyze FILE=x    compare the methods on your file (COLUMN=, FS=, MODES=...)'
	@echo 'make test              lint, types, pytest and nbval (make lint: the first two)'
	@echo 'make wheel-test        try the built wheel in a clean environment'
	@echo 'make bench             time the methods against other implementations'
	@echo 'make lab               open the notebooks in JupyterLab'
	@echo 'make clean             forget finished runs, so that the next make recomputes them'
	@echo 'make lock              update the pinned versions (needs uv)'
	@echo 'Add VENV=active to use the active environment instead of creating .venv.'

paper: $(OUT)/report.html

# The longest notebook comes first, so that the others run beside it.
$(OUT)/report.html: $(call stamps,05) $(ALL) docs/deviations.md efd_paper/paper/running/report.html.j2
	@$(RUN) report $(OUT)

$(OUT)/build/%.done: notebooks/%.ipynb $(PACKAGE) $(wildcard data/published/*) $(ENV)
	@echo 'Running $<$(if $(NAMES), into $(OUT))'
	@rm -f $@
	@$(RUN) $* $(OUT) $(PARAMETERS)
	@mkdir -p $(@D) && touch $@

$(call stamps,08): $(call stamps,03 04 06)
$(call stamps,10): $(call stamps,03 04 05 06 07 09)
ifeq ($(MAKECMDGOALS)$(EFD_JOBS),paper)
  # Starting kernels and drawing use one core, so run two notebooks at a time.
  MAKEFLAGS += --jobs=2
endif
ifneq ($(filter paper,$(MAKECMDGOALS)),)
  # Under make -j, timings wait until the machine is quiet.
  $(call stamps,07): | $(filter-out $(call stamps,07 10),$(ALL))
endif

# Each result is a target, and a missing one reruns its notebook.
define outputs
$($(1)): | $(call stamps,$(1))
$(call stamps,$(1)): $(if $(filter-out $(wildcard $($(1))),$($(1))),FORCE)
endef
$(foreach notebook,$(NOTEBOOKS),$(eval $(call outputs,$(notebook))))
$(foreach n,1 2 3 4 5 6 7 8 9,$(eval fig$(n) fig0$(n): $(call figures,fig0$(n))))
$(foreach n,10 11 12 13 14 15,$(eval fig$(n): $(call figures,fig$(n))))
$(foreach n,1 2 3 4 5 6,$(eval table$(n): $(call tables,table$(n))))

analyze: $(ENV)
	@$(RUN) your_signal efd-results $(PARAMETERS)

lint: $(ENV)
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

test: lint
	$(PY) -m pytest -q -n 2 --dist loadfile --nbval --nbval-current-env notebooks tests

wheel-test: $(ENV)
	$(PY) tests/try_wheel.py

bench: $(ENV)
	$(PY) -m pip install --quiet --constraint requirements.txt --no-build-isolation --editable '.[bench]'
	$(PY) -m benchmarks

lab: $(ENV)
	$(PY) -m jupyterlab --allow-root --notebook-dir=. notebooks/01_overview.ipynb

clean:
	rm -rf build dist report.html runs/*/build .partial-* .*_cache .hypothesis

# rfc3987-syntax is optional for JupyterLab, and its presence slows every notebook's start by 3 s.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header \
	  --no-emit-package rfc3987-syntax --no-emit-package lark \
	  --fork-strategy fewest --no-annotate --upgrade --output-file requirements.txt pyproject.toml

$(VENV)/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed; name one with PYTHON=")'
	$(PYTHON) -m venv $(VENV)
	$(PY) -m pip install --quiet --no-compile --no-deps --requirement requirements.txt
	$(PY) -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
