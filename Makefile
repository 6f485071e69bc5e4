# `make help` lists the targets. The rules for binaries are in mk/.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: all bench test lint format clean help

BIN ?= bin
BUILD ?= build

# Debian's pytest, flake8 and mypy belong to Debian's Python, which need not be first on the PATH.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

# Targets that install packages build in a second make, which then finds those packages.
SUBMAKE_FLAGS = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

include mk/flags.mk
include mk/binaries.mk
include mk/explorer.mk
include mk/structures.mk
include mk/traced.mk

# The copy with probes is never timed, and builds in half the time like this. A user's keeps their
# own level, as some code links only when it is inlined.
PROBED += -Og

$(call cross,$(STRUCTURES),$(SCHEME_HEADERS))
$(call pair,ltqueue,src/ltqueue/ltqueue.c,src/ltqueue/announce.h)
$(call pair,seqlock-accounting,src/seqlock-accounting/seqlock_accounting.c,$(NO_SCHEME))
$(call experiment,memory-order)
$(call experiment,receive-livelock)

include mk/mpi.mk
include mk/ledger.mk

# Yardsticks that `make peers` builds.
$(call peer,bare-list,peers/bare_list.c,$(NO_SCHEME))
$(call peer,empty-set,peers/empty_set.c,$(NO_SCHEME))
$(call peer,hash-set,src/hash-set/hash_set.c,peers/ck_epoch.h)
$(call peer,ck-stack,peers/ck_stack.c,peers/ck_epoch.h)
$(call peer,lfstack,peers/lfstack.c,src/reclaim/schemes/urcu.h)
$(call peer,mutex-queue,peers/mutex_queue.c,$(NO_SCHEME))
$(call peer,wfcqueue,peers/wfcqueue.c,$(NO_SCHEME))
PACKAGE_ck-hp-fifo := ck
$(call peer,ck-hp-fifo,peers/ck_hp_fifo.c,$(NO_SCHEME))
$(call peer,ck-sequence,peers/ck_sequence.c,$(NO_SCHEME))

include mk/checks.mk
include mk/cross.mk
include mk/install.mk

# The explorer takes the place of a sanitizer's runtime, so it cannot be built with one.
all: $(BINARIES) $(EXPERIMENTS) $(if $(SANITIZE),,$(EXPLORERS) $(PROGRAM_KIT)) $(TOOLS) $(MPI_BINARIES) ## Build every binary into bin/
	$(if $(MPI_BINARIES),,@echo 'Left out ltqueue-mpi: pkg-config finds no $(MPI). To add it: scripts/install-packages mpi')

.PHONY: peers
peers: ## Install packages, and build the yardsticks into bin/peers/
	@scripts/install-packages peers
	@$(MAKE) $(SUBMAKE_FLAGS) $(PEERS)

bench: ## Install packages, build what it runs, sweep, run Valgrind and plot
	@scripts/install-packages bench
	@names=$$(PYTHONPATH=scripts $(PYTHON) -m rbench.commands.bench_programs) && \
	    $(MAKE) $(SUBMAKE_FLAGS) bench-programs BENCH_NAMES="$$names"
	@RECLAIMBENCH_BIN='$(BIN)' $(PYTHON) scripts/reclaimbench bench

# Those of the preset's names that can be built here, and their explorers.
.PHONY: bench-programs
bench-programs: $(filter $(addprefix %/,$(BENCH_NAMES)),\
    $(BINARIES) $(EXPERIMENTS) $(if $(SANITIZE),,$(EXPLORERS)) $(MPI_BINARIES))
	@:

# PEER_FLAGS holds the paths of the peers that you have built: see `reclaimbench peers --help`.
REFERENCE := RECLAIMBENCH_BIN='$(BIN)' $(PYTHON) scripts/reclaimbench
.PHONY: reference
reference: peers ## Remake results/reference and plots/reference, on an idle machine
	@scripts/install-packages reference
	@$(MAKE) $(SUBMAKE_FLAGS) all
	rm -rf results/reference
	@$(REFERENCE) sweep --preset reference --out results/reference
	@$(REFERENCE) peers $(PEER_FLAGS) --out results/reference/peers
	@$(REFERENCE) memcheck --threads 2,8 --out results/reference
	@$(REFERENCE) verify --schedules 100000 --out results/reference
	@# To stay small, keep only a few of the logs and traces.
	find results/reference/valgrind results/reference/traces -type f ! -name '*-ebr-lazy-*' \
	    ! -name '*-none-lazy-*' ! -name 'lazy-list-unsafe-*' ! -name 'stack-unsafe-*aba*' -delete
	@$(MAKE) --no-print-directory reference-plots

.PHONY: reference-plots
reference-plots: ## Redraw plots/reference from results/reference, keeping only small PNGs
	@scripts/install-packages reference
	rm -rf plots/reference
	@$(REFERENCE) plot results/reference results/reference/peers --out plots/reference
	rm plots/reference/*.svg plots/reference/*.gp plots/reference/*.dat plots/reference/report.html
	pngquant --force --ext .png --nofs 64 plots/reference/*.png

clean: ## Remove what was built; results and plots stay
	rm -rf $(BIN) $(BUILD)

help: ## Show this list
	@sed -n 's/^\([a-z0-9-]*\):.*## \(.*\)/\1\t\2/p' Makefile mk/*.mk | expand -t 18
	@echo
	@echo 'Variables: CC, CFLAGS, PREFIX, DESTDIR, MALLOC=jemalloc|libc, SANITIZE=address|thread,'
	@echo 'NO_INSTALL=1 (never call apt), WERROR=1, BIN and BUILD (where output goes).'
