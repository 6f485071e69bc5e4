# Tests and linters.

TEST_BIN := $(BUILD)/tests
WHERE = RECLAIMBENCH_BIN='$(abspath $(BIN))' RECLAIMBENCH_BUILD='$(abspath $(BUILD))'
# One more worker than cores, since some tests mostly wait.
PYTEST = $(WHERE) $(PYTHON) -m pytest -q -n $(shell expr $$(nproc) + 1) --dist loadfile
CMOCKA = $(call package,--libs,cmocka)

# $(call c_test,name,test source,scheme header,structure source)
define c_test
C_TESTS += $(TEST_BIN)/unit/$1
$(OBJ)/unit/$1.o: $2 $3 $4 $(RULES)
	@mkdir -p $$(@D)
	$$(call SAY,CC) $$(COMPILE) $$(call scheme_flags,$3) -DRB_STRUCTURE_SOURCE='"$4"' $$< -o $$@

$(TEST_BIN)/unit/$1: $(OBJ)/unit/$1.o $(LIBRARY)
	@mkdir -p $$(@D)
	$$(call SAY,LD) $$(LINK) $$^ $$(call package_libs,$(call scheme_name,$3)) $$(CMOCKA) $$(LIBS) -o $$@
endef

NONE := src/reclaim/schemes/none.h

$(foreach source,$(wildcard tests/c/*_test.c),\
    $(eval $(call c_test,$(notdir $(source:_test.c=)),$(source),$(NONE))))
$(foreach header,$(SCHEME_HEADERS),\
    $(eval $(call c_test,scheme-$(call scheme_name,$(header)),tests/c/each_scheme.c,$(header))))
$(foreach header,$(shell grep -l '\.garbage_bound =' $(SCHEME_HEADERS)),\
    $(eval $(call c_test,bound-$(call scheme_name,$(header)),tests/c/each_bound.c,$(header))))
# Accounts have a model of their own, in ledger_test.c and in the audit of every run.
MODEL_TESTS := $(patsubst $(BIN)/%,$(TEST_BIN)/unit/model-%,\
    $(filter-out $(BIN)/seqlock-accounting $(BIN)/snapshot-accounting-%,$(BINARIES)))
$(MODEL_TESTS): $(TEST_BIN)/unit/model-%: $(OBJ)/tests/c/each_pair.o $(OBJ)/pairs/%/loop.o $(LIBRARY)
	@mkdir -p $(@D)
	$(call SAY,LD) $(LINK) $^ $(call package_libs,$(lastword $(subst -, ,$*))) $(CMOCKA) $(LIBS) -o $@

$(eval $(call benchmark,faulty-queue,tests/fixtures/faulty_queue.c,$(NO_SCHEME),,$(TEST_BIN)/queue))
FIXTURES := $(TEST_BIN)/queue/faulty-queue $(TEST_BIN)/faulty/faulty-ebr $(TEST_BIN)/plain/explore/plain-none
$(eval $(call explorer,plain-none,tests/fixtures/plain_c_set.c,$(NONE),$(TEST_BIN)/plain/explore))
$(eval $(call benchmark,faulty-ebr,tests/fixtures/faulty_set.c,src/reclaim/schemes/ebr.h,,$(TEST_BIN)/faulty))

# $(call explored_fixture,name,source in tests/fixtures,scheme header)
explored_fixture = $(eval FIXTURES += $(TEST_BIN)/explored/$1)\
    $(eval $(call explorer,$1,tests/fixtures/$2,$3,$(TEST_BIN)/explored))
$(call explored_fixture,guarded,guarded_stack.c,$(NONE))
$(call explored_fixture,striped,striped_set.c,$(NONE))
$(call explored_fixture,linked,linked_queue.c,src/reclaim/schemes/ebr.h)

FIXTURES += $(TEST_BIN)/ledger-client
$(TEST_BIN)/ledger-client: examples/ledger_client.c $(LEDGER_LIBRARY)
	@mkdir -p $(@D)
	$(call SAY,CC) $(LINK) $(WARNINGS) -Isrc/seqlock-accounting/ledger $^ -o $@

# Our programs, with a fault that only a sanitizer sees.
UNCLEAN := $(addprefix $(TEST_BIN)/unclean/,faulty-ebr stack-ebr stack-none seqlock-accounting memory-order)
$(filter-out %/memory-order,$(UNCLEAN)): $(TEST_BIN)/unclean/%: $(OBJ)/pairs/%/loop.o $(OBJ)/pairs/%/probed.o
$(TEST_BIN)/unclean/memory-order: $(call experiment_objects,memory-order)
$(UNCLEAN): $(OBJ)/tests/fixtures/unclean.o $(LIBRARY)
	@mkdir -p $(@D)
	$(call SAY,LD) $(LINK) -Wl,--wrap=rb_pin_thread,--wrap=rb_flush $(filter %.o,$^) $(LIBRARY) $(LIBS) -o $@

# $(call SANITIZED,kind,prefix). A report needs only line numbers. The builds with a prefix are
# Clang's, which only have to make a report.
SANITIZED = $(SUBMAKE_FLAGS) SANITIZE=$1 CFLAGS='$(if $2,-O0,-O1) -g1 -DRB_PLAIN_LOOPS=0' \
    BUILD=$(BUILD)/$2$1 BIN=$(BUILD)/$2$1/bin

# A sanitizer build has no use for the unsafe pairs, and ThreadSanitizer none for one-thread tests.
SAFE_BINARIES = $(filter-out %-unsafe %-delay,$(BINARIES))

# Enough pairs to put every structure and every scheme under each sanitizer. EVERY_PAIR=1 takes all.
COVERING_address := %-hp bst-%
COVERING_thread := %-ebr lazy-list-%
COVERING_PAIRS = $(COVERING_$(SANITIZE)) ltqueue-announce seqlock-accounting
SANITIZED_PAIRS = $(filter $(if $(EVERY_PAIR),%,$(COVERING_PAIRS)),$(notdir $(SAFE_BINARIES)))

.PHONY: test-programs sanitized-programs safe-binaries unclean-programs
unclean-programs: $(UNCLEAN)
safe-binaries: $(SAFE_BINARIES)
sanitized-programs: $(SANITIZED_PAIRS:%=$(BIN)/%) unclean-programs $(C_TESTS) \
    $(if $(filter address,$(SANITIZE)),$(filter $(SANITIZED_PAIRS:%=$(TEST_BIN)/unit/model-%),$(MODEL_TESTS)))
test-programs: all $(C_TESTS) $(MODEL_TESTS) $(PEERS) $(FIXTURES)
	@$(MAKE) -s MPI=mpich MPI_BIN=$(TEST_BIN)/mpich $(TEST_BIN)/mpich/ltqueue-mpi

test: ## Install packages, build, and run every test (TESTS='-k name' selects some)
	@scripts/install-packages test
	@$(MAKE) -s $(SUBMAKE_FLAGS) SANITIZE= test-programs
	@for kind in address thread; do $(MAKE) -s $(call SANITIZED,$$kind) sanitized-programs || exit; done
	@for kind in address thread; do \
	    $(MAKE) -s $(call SANITIZED,$$kind,clang-) CC=clang unclean-programs || exit; done
	@$(PYTEST) $(TESTS)

.PHONY: test-compilers
test-compilers: ## Run the explorer's and the grader's tests under each compiler (or under COMPILERS)
	@scripts/install-packages test
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	@$(WHERE) $(PYTHON) tests/each_compiler.py $(COMPILERS) -- $(TESTS)

MINUTES ?= 30
SEED ?= 1
.PHONY: soak
soak: ## Run every safe pair hard, plain and under AddressSanitizer, for MINUTES (default 30)
	@scripts/install-packages test
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	@$(MAKE) -s $(call SANITIZED,address) safe-binaries
	@$(WHERE) PYTHONPATH=scripts $(PYTHON) tests/soak.py $(MINUTES) $(SEED)

.PHONY: schedules-to-find
schedules-to-find: ## Measure how many schedules the explorer needs for each seeded bug
	@scripts/install-packages test
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	@$(WHERE) PYTHONPATH=scripts $(PYTHON) tests/schedules_to_find.py

.PHONY: explanations
explanations: ## Measure how well the stories of the seeded bugs lead to their lines
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	@$(WHERE) PYTHONPATH=scripts $(PYTHON) tests/explanations.py

C_FILES = $(shell find src tests peers $(wildcard examples) -name '*.[ch]' -o -name '*.cpp')
SHELL_FILES = .ci/run .ci/install-compilers scripts/install-packages $(INSTRUMENT) $(LINK_EXPLORER) \
    src/explore/compile/system-flags src/adapt/redirect src/adapt/count-guards \
    examples/autograder/setup.sh examples/autograder/run_autograder

# Each file is checked under one scheme, and each scheme under the file that tests it.
TIDY = clang-tidy --quiet $1 -- $(INCLUDES) $(MPI_INCLUDES) -Isrc/seqlock-accounting/ledger \
    $(WARNINGS) -std=gnu11 $(call scheme_flags,$2) \
    -DRB_STRUCTURE_SOURCE='"src/lazy-list/lazy_list.c"' -DRB_PLAIN_NAME='"plain"'
tidy/%.c: $(BUILD_INFO) FORCE
	@$(call TIDY,$*.c,src/reclaim/schemes/ebr.h) 2>$(OBJ)/tidy.log
tidy/peers/ck_stack.c: $(BUILD_INFO) FORCE
	@$(call TIDY,peers/ck_stack.c,peers/ck_epoch.h) 2>$(OBJ)/tidy.log
tidy/%.h: $(BUILD_INFO) FORCE
	@$(call TIDY,tests/c/each_scheme.c,$*.h) 2>$(OBJ)/tidy.log

lint: ## Run the formatter's check, the linters and the type checker
	@scripts/install-packages lint
	@clang-format --dry-run -Werror $(C_FILES)
	@$(MAKE) $(SUBMAKE_FLAGS) -k $(addprefix tidy/,$(filter %.c,$(C_FILES)) $(SCHEME_HEADERS))
	flake8 scripts scripts/reclaimbench scripts/reclaimbench-cc tests
	mypy --strict --cache-dir $(BUILD)/mypy --scripts-are-modules scripts/rbench scripts/reclaimbench \
	    scripts/reclaimbench-cc
	shellcheck $(SHELL_FILES)

format: ## Format the C sources
	@clang-format -i $(C_FILES)
