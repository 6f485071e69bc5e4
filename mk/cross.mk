# Builds for other processors, and runs the result under qemu-user.

.PHONY: test-aarch64 test-ppc64le cross-programs
test-aarch64: ## Cross-compile for aarch64, and run benchmarks and explorers under qemu-user
test-ppc64le: ## The same for ppc64le

TRIPLET_aarch64 := aarch64-linux-gnu
TRIPLET_ppc64le := powerpc64le-linux-gnu

# The host's libraries are of no use, so there is no jemalloc, liburcu, libdw, hwloc or MPI.
test-aarch64 test-ppc64le: test-%:
	@scripts/install-packages $*
	@$(MAKE) -s $(SUBMAKE_FLAGS) CC=$(TRIPLET_$*)-gcc AR=$(TRIPLET_$*)-ar PKG_CONFIG=false \
	    MALLOC=libc SANITIZE= BUILD=$(BUILD)/$* BIN=$(BUILD)/$*/bin cross-programs
	@QEMU=qemu-$* TRIPLET=$(TRIPLET_$*) CROSS_PAIRS='$(CROSS_PAIRS)' \
	    RECLAIMBENCH_BUILD='$(abspath $(BUILD)/$*)' \
	    $(PYTHON) -m pytest -q -n $(shell nproc) tests/cross $(TESTS)

# $(call in_turn,names,others): "a-x b-y c-x" from "a b c" and "x y". Each is used at least once.
in_turn = $(wordlist 1,$(words $(join $1,$2)),\
    $(join $(foreach turn,$2,$(addsuffix -,$1)),$(foreach turn,$1,$2)))

# Every structure and every scheme once, the programs that stand alone, and two that must fail.
CROSS_STRUCTURES = $(foreach each,$(STRUCTURES),$(call field,1,$(each)))
CROSS_SCHEMES = $(filter-out urcu unsafe,$(call scheme_name,$(SCHEME_HEADERS)))
CROSS_PAIRS ?= $(call in_turn,$(CROSS_STRUCTURES),$(CROSS_SCHEMES)) \
    ltqueue-announce seqlock-accounting lazy-list-unsafe stack-unsafe

cross-programs: $(addprefix $(BIN)/,$(CROSS_PAIRS) $(addprefix explore/,$(CROSS_PAIRS))) \
    $(EXPERIMENTS) $(TOOLS) $(PROGRAM_KIT) $(TEST_BIN)/ledger-client \
    $(TEST_BIN)/explored/guarded $(TEST_BIN)/plain/explore/plain-none
	@:
