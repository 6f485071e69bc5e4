# Crosses structures with schemes.

OBJ := $(BUILD)/obj
SCHEME_HEADERS := $(wildcard src/reclaim/schemes/*.h)
NO_SCHEME := src/reclaim/no_scheme.h
scheme_name = $(basename $(notdir $1))
pair_name = $1$(if $(filter-out $(NO_SCHEME),$2),-$(call scheme_name,$2))
scheme_flags = -DRB_SCHEME_HEADER='"$1"' -iquote . \
    $(foreach name,$(PACKAGE_$(call scheme_name,$1)),$(call package,--cflags,$(name)))
package_libs = $(foreach name,$(foreach user,$1,$(PACKAGE_$(user))),$(call package,--libs,$(name)))

# All that is the same in every binary. The linker takes from it only what each needs.
LIBRARY := $(OBJ)/libreclaimbench.a
LIBRARY_SOURCES := $(filter-out src/harness/loop.c,\
    $(wildcard src/sync/*.c src/reclaim/*.c src/check/*.c src/program/*.c src/harness/*.c \
        src/harness/demo/*.c \
        src/harness/state/*.c src/harness/workloads/*.c src/seqlock-accounting/ledger/*.c)) \
    $(addprefix src/adapt/,census.c counted.c seen_keys.c)
RULES := $(BUILD_INFO) mk/flags.mk mk/binaries.mk mk/explorer.mk

$(OBJ)/%.o: %.c $(RULES)
	@mkdir -p $(@D)
	$(call SAY,CC) $(COMPILE) $< -o $@

# The sanitizers call into this file from inside their runtimes.
$(OBJ)/src/program/sanitizers.o: private CODE_FLAGS += -fno-sanitize=all -fno-lto

$(LIBRARY): $(LIBRARY_SOURCES:%.c=$(OBJ)/%.o)
	@rm -f $@
	$(call SAY,AR) $(AR) rcs $@ $^

# Each binary holds its structure twice. The second copy has probes, for --stall and --demo.
PROBED := -DRB_PROBES -Drb_this_structure=rb_probed_structure -fno-lto

# Following each variable through the inlined loops, for a debugger, takes GCC a third of its time.
UNTRACKED := $(if $(IS_CLANG),,-fno-var-tracking)

# $(call benchmark,name,structure source,scheme header,structure name,folder)
define benchmark
$(OBJ)/pairs/$1/loop.o: src/harness/loop.c $2 $3 $(RULES)
	@mkdir -p $$(@D)
	$$(call SAY,CC) $$(COMPILE) $$(UNTRACKED) $$(call scheme_flags,$3) -DRB_STRUCTURE_SOURCE='"$2"' $$< -o $$@

$(OBJ)/pairs/$1/probed.o: $2 $3 $(RULES)
	@mkdir -p $$(@D)
	$$(call SAY,CC) $$(COMPILE) $$(UNTRACKED) $$(call scheme_flags,$3) $$(PROBED) $$< -o $$@
	@$$(OBJCOPY) --keep-global-symbol=rb_probed_structure $$@

$5/$1: $(OBJ)/pairs/$1/loop.o $(OBJ)/pairs/$1/probed.o $(LIBRARY)
	@mkdir -p $$(@D)
	$$(call SAY,LD) $$(LINK) $$(filter %.o,$$^) $(LIBRARY) $$(call package_libs,$4 $(call scheme_name,$3)) $$(LIBS) -o $$@
endef

# $(call pair,name,structure source,scheme header)
pair = $(eval BINARIES += $(BIN)/$(call pair_name,$1,$3))$(eval PAIRS += $1:$2:$3)\
    $(eval $(call benchmark,$(call pair_name,$1,$3),$2,$3,$1,$(BIN)))\
    $(eval EXPLORERS += $(BIN)/explore/$(call pair_name,$1,$3))\
    $(eval $(call explorer,$(call pair_name,$1,$3),$2,$3,$(BIN)/explore))

# $(call cross,name:source ...,scheme header ...)
field = $(word $1,$(subst :, ,$2))
cross = $(foreach each,$1,$(foreach header,$2,\
    $(call pair,$(call field,1,$(each)),$(call field,2,$(each)),$(header))))

# $(call peer,name,structure source,scheme header)
peer = $(eval PEERS += $(BIN)/peers/$(call pair_name,$1,$3))\
    $(eval $(call benchmark,$(call pair_name,$1,$3),$2,$3,$1,$(BIN)/peers))

# $(call experiment,name): a program made of the C files in src/experiments/name, and OBJECTS_name.
experiment_objects = $(patsubst %.c,$(OBJ)/%.o,$(wildcard src/experiments/*.c src/experiments/$1/*.c)) \
    $(OBJECTS_$1)
define experiment_rule
EXPERIMENTS += $(BIN)/$1
$(BIN)/$1: $(call experiment_objects,$1) $(LIBRARY)
	@mkdir -p $$(@D)
	$$(call SAY,LD) $$(LINK) $$^ $$(LIBS) -o $$@
endef
experiment = $(eval $(call experiment_rule,$1))

-include $(shell find $(OBJ) -name '*.d' 2>/dev/null)
