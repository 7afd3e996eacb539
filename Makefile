# `make help` lists the targets; docs/reproducing.md explains the settings.
.DEFAULT_GOAL := help
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: help paper applied analyze example lab test test-quick lint wheel-test lowest-test
.PHONY: processors-test check-preprint bench clean lock FORCE

help:
	@echo 'make paper             the figures and tables of the paper, ARTICLE.md and report.html'
	@echo 'make fig14, table2...  one figure (fig1 to fig15) or table (table1 to table6)'
	@echo 'make paper method=m:f  with a method of your own, function f of module m, into runs/'
	@echo 'make paper seed=1      other parameters (seed, grid_size, alpha...), into runs/'
	@echo 'make check-preprint    check published values and quotations (SOURCE=paper.tex)'
	@echo 'make applied           notebooks 11-16, on our own methods'
	@echo 'make analyze FILE=x    compare the methods on your file (COLUMN=, FS=, MODES=...)'
	@echo 'make lab               open the notebooks in JupyterLab'
	@echo 'make example           run your_signal.ipynb in place, on its example'
	@echo 'make test              lint, types, pytest and nbval (make lint: the first two)'
	@echo 'make test-quick        lint and a sample of the tests, in under a minute'
	@echo 'make wheel-test        try the built wheel in a clean environment'
	@echo 'make lowest-test       test the library on the lowest versions that it declares'
	@echo 'make processors-test   check that other processors give the same results'
	@echo 'make bench             time the methods and readers against other implementations'
	@echo 'make clean             forget finished runs, so that the next make recomputes them'
	@echo 'make lock              update the pinned versions (needs uv)'
	@echo 'Add VENV=active to use the active environment instead of creating .venv.'

# ---- Which notebook makes what, and which notebooks' results it reads. A test keeps this true.
figures = $(foreach name,$(1),figures/$(name).png figures/$(name).pdf)
tables = $(foreach name,$(1),$(addprefix data/results/$(name),.csv .md .tex))
csv = $(1:%=data/results/%.csv)

MAKES_01_overview       := $(call figures,fig01 fig02 fig03 fig04 fig05) $(call tables,table1)
MAKES_02_segmentation   := $(call figures,fig06 fig07)
MAKES_03_non_stationary := $(call figures,fig08 fig09 fig10 fig11) $(call tables,table2 table3)
MAKES_04_close_modes    := $(call figures,fig12 fig13) $(call tables,table4)
MAKES_04b_filter_width  := $(call figures,filter_width filter_ringing) \
                           $(call csv,filter_width segmentation_and_filter ringing shared_bin)
MAKES_05_two_tone_map   := $(call figures,fig14 two_tone_theory) \
                           $(call csv,two_tone_ratios two_tone_ties two_tone_theory) \
                           $(call csv,two_tone_settings two_tone_sample)
MAKES_06_time_frequency := $(call figures,fig15) $(call tables,table5) $(call csv,tfr_agreement)
MAKES_07_cost           := $(call tables,table6)
MAKES_08_differences    := $(call csv,comparison causes other_tables)
MAKES_09_robustness     := $(call figures,robustness_segments robustness_map) \
                           $(call figures,robustness_alpha robustness_ewt) \
                           $(call csv,segmentation_draws robustness_segmentation) \
                           $(call csv,coarse_maps closest_tones)
MAKES_09a_trials        := $(call figures,robustness_errors) $(call csv,consistency) \
                           $(call csv,trials_tuning trials_settings) \
                           $(call csv,perturbed_errors perturbed_errors_summed perturbed_mode_counts)
MAKES_09b_polar_motion  := $(call figures,polar_motion) $(call csv,polar_motion polar_settings)
MAKES_09c_end_effects   := $(call figures,end_effects) \
                           $(call csv,end_effects end_effects_polar extension_errors)
MAKES_10_claims         := $(call csv,claims)
MAKES_11_refined        := $(call figures,refined_steps refined_peaks refined_map) \
                           $(call csv,refined_errors)
MAKES_12_measurements   := $(call figures,measured_co2 measured_sunspots)
MAKES_13_tracked        := $(call figures,tracked_example)
MAKES_14_causal         := $(call figures,causal_modes)
MAKES_15_modal          := $(call figures,modal_tower)
MAKES_16_which_method   := $(call csv,which_method)

READS_08_differences  := 03 04 06
READS_09c_end_effects := 09a 09b
READS_10_claims       := 03 04 05 06 07 08 09 09a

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
  OUT := runs/$(subst :,.,$(subst $() ,_,$(foreach name,$(NAMES),$(name)-$($(name)))))
  $(info Results go to $(OUT))
endif
OWN_METHOD := $(method)$(METHOD)

# ---- The paper. Results are committed, so their dates prove nothing. Instead a stamp, which git
# ignores, marks each notebook that has run: a fresh clone has none, and computes everything.
RUN := $(PY) -m efd_paper.running.runner
NOTEBOOKS := $(basename $(notdir $(sort $(wildcard notebooks/[0-9]*.ipynb))))
stamps = $(foreach start,$(1),$(patsubst %,$(OUT)/build/%.done,$(filter $(start)%,$(NOTEBOOKS))))
PAPER := $(call stamps,0 10)
APPLIED := $(if $(wildcard efd_applied/__init__.py),$(filter-out $(PAPER),$(call stamps,1)))

# A run into a folder of its own makes our applied notebooks too, unless it is for a reader's method.
paper: $(OUT)/report.html $(if $(filter .,$(OUT))$(OWN_METHOD),,$(APPLIED))
applied: $(APPLIED)

# Starting kernels and drawing use one core, so run two notebooks at a time, unless the user chose.
# Only make 4.3 and later let -j win over this; an older one runs one notebook at a time.
ifeq ($(MAKECMDGOALS)$(EFD_JOBS)$(filter 3.% 4.0% 4.1 4.1.% 4.2%,$(MAKE_VERSION)),paper)
  MAKEFLAGS += --jobs=2
endif

# In this order no core waits: the longest notebook is first, and each comes well after those it reads.
ORDER := 05 03 04_ 06 09b 09a 08 09_ 01 09c 02 10
$(OUT)/report.html: $(call stamps,$(ORDER)) $(PAPER) docs/methods.md docs/deviations.md \
  $(wildcard efd_paper/running/*.j2) $(if $(wildcard $(OUT)/ARTICLE.md),,FORCE)
	@$(RUN) report $(OUT)

$(OUT)/build/%.done: notebooks/%.ipynb $(shell find efd_paper -name '*.py') $(ENV)
	@rm -f $@
	@$(RUN) $* $(OUT) $(PARAMETERS)
	@mkdir -p $(@D) && touch $@

$(PAPER): $(wildcard data/published/*)
$(APPLIED): $(if $(APPLIED),$(shell find efd_applied -name '*.py'))

# The rules for one row of the table. A result is asked for by its path, its file's name or its
# short name. Its notebook runs after those that it reads, and again if one of its files is gone.
short = $(basename $(notdir $(1)))
names = $(sort $(1) $(1:%=$(OUT)/%) $(notdir $(1)) $(short) $(subst fig0,fig,$(short)))
is_missing = $(filter-out $(wildcard $(1:%=$(OUT)/%)),$(1:%=$(OUT)/%))
define row
$(call names,$(MAKES_$(1))): | $(call stamps,$(1))
$(call stamps,$(1)): $(call stamps,$(READS_$(1):%=%_)) $(if $(call is_missing,$(MAKES_$(1))),FORCE)
endef
$(foreach notebook,$(NOTEBOOKS),$(eval $(call row,$(notebook))))

ifneq ($(OWN_METHOD),)
  # A reader's method runs again if a file in the top folder has changed, or always if it is not one.
  $(PAPER): $(if $(wildcard $(firstword $(subst :,.py ,$(OWN_METHOD)))),$(wildcard *.py),FORCE)
  # A notebook that takes none of the parameters is copied with its results, unless another
  # parameter than the method may have changed what it reads.
  IDLE := $(call short,$(shell grep -LiE '^ *"($(subst $() ,|,$(NAMES))) = ' notebooks/0* notebooks/10*))
  COPIED := $(foreach name,$(IDLE),$(if $(and $(READS_$(name)),$(word 2,$(NAMES))),,$(name)))
  $(COPIED:%=$(OUT)/build/%.done): $(OUT)/build/%.done: notebooks/%.ipynb
	@mkdir -p $(@D) $(OUT)/figures $(OUT)/data/results $(OUT)/notebooks
	@for file in $(MAKES_$*) notebooks/$*.ipynb; do cp $$file $(OUT)/$$file || exit; done
	@touch $@
endif

# Table 6 is timed, so it runs first and alone. A broken method of a reader's also stops there.
ifneq ($(filter paper,$(MAKECMDGOALS)),)
  $(filter-out $(call stamps,07),$(PAPER) $(APPLIED)): | $(call stamps,07)
endif

# ---- Your own signal.
analyze: $(ENV)
	@$(PY) -m efd_applied.command.own_notebook efd-results $(PARAMETERS)

example: $(ENV)
	@$(RUN) your_signal .

lab: $(ENV)
	$(PY) -m jupyterlab --allow-root --notebook-dir=. notebooks/01_overview.ipynb

# ---- Checks and upkeep.
define style_and_imports
$(PY) -m ruff check .
$(PY) -m ruff format --check .
$(PY) -c 'from importlinter.cli import lint_imports_command as lint; lint()' --no-logo
endef

lint: $(ENV)
	$(style_and_imports)
	$(PY) -m mypy

test-quick: $(ENV)
	$(style_and_imports)
	EFD_RECORDS= $(PY) -m pytest -q -n 2 --quick tests --doctest-modules efd_paper efd_applied

# Without the source, this checks the digests of what was verified against it.
SOURCE := $(if $(EFD_RECORDS),$(shell test -f "$(EFD_RECORDS)/paper.tex" && echo "$(EFD_RECORDS)/paper.tex"))
check-preprint: $(ENV)
	@$(PY) tools/check_preprint.py $(if $(SOURCE),'$(subst ','\'',$(SOURCE))')

# Many tests wait for a kernel or a worker, so three processes keep two cores busy.
test: lint check-preprint
	$(PY) -m pytest -q -n 3 --dist loadfile --nbval --nbval-current-env notebooks tests \
	  --doctest-modules efd_paper efd_applied

wheel-test: $(ENV)
	$(PY) tools/try_wheel.py

lowest-test: $(ENV)
	$(PY) tools/try_lowest.py

processors-test: $(ENV)
	$(PY) tools/try_processors.py

bench: $(ENV)
	$(PY) -m pip install --quiet --constraint requirements.txt --no-build-isolation --editable '.[bench]'
	$(PY) -m benchmarks

clean:
	rm -rf build dist report.html runs/*/build .*_cache .hypothesis

# rfc3987-syntax is optional for JupyterLab, and its presence slows every notebook's start by 3 s.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header \
	  --no-emit-package rfc3987-syntax --no-emit-package lark \
	  --fork-strategy fewest --no-annotate --upgrade --output-file requirements.txt pyproject.toml
