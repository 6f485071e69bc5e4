# The schedule explorers. The code under test is compiled with the compiler's thread
# instrumentation, and linked against src/explore in place of ThreadSanitizer.

NEEDS_LIBDW := $(addprefix src/explore/source/,dwarf.c lines.c variables.c)
EXPLORER_SOURCES := $(filter-out %/tested.c src/explore/programs/% $(if $(LIBDW),%/without_libdw.c,$(NEEDS_LIBDW)),\
    $(wildcard src/explore/*.c src/explore/*/*.c))
EXPLORER_LIBRARY := $(OBJ)/libexplore.a
REDIRECTS := $(OBJ)/redirects.txt
PIPELINE := mk/instrument mk/captured.awk mk/unseen.awk mk/redirect mk/enclose mk/program.ld

# Every threshold at its least, so that a few operations reach the slow paths.
INSTRUMENTED := -O1 -DRB_EXPLORED \
    -DRB_BAG_SIZE=1 -DEBR_BAGS_A_FENCE=1 -DHP_BATCH=1 -DREFCOUNT_TOP_UP=1 -DRB_LOCK_SPINS=1 \
    -DRB_BACKOFF_FIRST=0U -DRB_ERA_BIRTHS=1 -DRB_LIFETIMES_BATCH=1 -DHYALINE_BATCHES_A_FENCE=1

# Calls go to the stand-ins, and static variables to a section that is reset for each schedule.
REWRITE = NM='$(NM)' OBJCOPY='$(OBJCOPY)' mk/redirect $(REDIRECTS) $@ \
    $(foreach name,.bss .data .data.rel .data.rel.local,\
        --rename-section $(name)=rbx_statics,alloc,load,data,contents)

# $(call compile_tested,more flags), as the recipe of an object.
define compile_tested
@mkdir -p $(@D)
$(call SAY,CC) mk/instrument $@ $(filter-out -c,$(COMPILE)) $1 $(INSTRUMENTED) -MT $@ -MF $(@:.o=.d) $<
@$(REWRITE)
endef

$(EXPLORER_LIBRARY): $(EXPLORER_SOURCES:%.c=$(OBJ)/%.o)
	@rm -f $@
	$(call SAY,AR) $(AR) rcs $@ $^

# A C++ exception may pass through a stand-in.
$(OBJ)/src/explore/%.o: private CODE_FLAGS += -fno-lto -fexceptions

list_standins = $(NM) --defined-only $1 | sed -n 's/.* T \(standin_\(.*\)\)/\2 \1/p'

$(REDIRECTS): $(EXPLORER_LIBRARY)
	@$(call list_standins,$<) >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# What schemes are built on is under test too.
TESTED_SUPPORT := $(patsubst src/%.c,$(OBJ)/tested/%.o,$(wildcard src/reclaim/*.c src/sync/fence.c))
$(TESTED_SUPPORT): $(OBJ)/tested/%.o: src/%.c $(RULES) $(PIPELINE) $(REDIRECTS)
	$(call compile_tested)

# $(call explorer,name,structure source,scheme header,folder)
define explorer
$(OBJ)/pairs/$1/tested.o: src/explore/scenarios/tested.c $2 $3 $(RULES) $(PIPELINE) $(REDIRECTS)
	$$(call compile_tested,$$(call scheme_flags,$3) -DRB_STRUCTURE_SOURCE='"$2"')

$4/$1: $(OBJ)/pairs/$1/tested.o $(TESTED_SUPPORT) $(EXPLORER_LIBRARY) $(LIBRARY)
	@mkdir -p $$(@D)
	$$(call SAY,LD) $$(LINK) $$(filter %.o,$$^) $$(filter %.a,$$^) $$(LIBDW) -latomic -lm -ldl $$(LDLIBS) -o $$@
endef

# What `reclaimbench explore` links a user's program with: the explorer as one object, the names of
# its stand-ins, and the libraries that it needs.
PROGRAM_KIT := $(addprefix $(BIN)/explore/programs/,explorer.o redirects.txt libraries.txt)
PROGRAM_SOURCES := $(filter-out src/explore/scenarios/%,$(EXPLORER_SOURCES)) \
    $(wildcard src/explore/programs/*.c)

$(BIN)/explore/programs/explorer.o: $(PROGRAM_SOURCES:%.c=$(OBJ)/%.o) $(LIBRARY)
	@mkdir -p $(@D)
	$(call SAY,LD) $(CC) -r -nostdlib -Wl,--strip-debug $^ -o $@

$(BIN)/explore/programs/redirects.txt: $(BIN)/explore/programs/explorer.o
	@$(call list_standins,$<) >$@

$(BIN)/explore/programs/libraries.txt: $(BUILD_INFO)
	@mkdir -p $(@D)
	@echo $(LIBDW) -latomic -lm -ldl >$@

.PHONY: program-kit
program-kit: $(PROGRAM_KIT)
