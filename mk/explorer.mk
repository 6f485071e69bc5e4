# The schedule explorers. The code under test is compiled with the compiler's thread
# instrumentation, and linked against src/explore in place of ThreadSanitizer.

NEEDS_LIBDW := $(addprefix src/explore/source/,dwarf.c lines.c variables.c)
EXPLORER_SOURCES := $(filter-out %/tested.c $(if $(LIBDW),%/without_libdw.c,$(NEEDS_LIBDW)),\
    $(wildcard src/explore/*.c src/explore/*/*.c))
EXPLORER_LIBRARY := $(OBJ)/libexplore.a
REDIRECTS := $(OBJ)/redirects.txt
MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)

# Volatile accesses get hooks of their own, and memcpy() and its kin stay calls.
TELL_VOLATILE := $(if $(IS_CLANG),-mllvm -tsan-distinguish-volatile=1,--param tsan-distinguish-volatile=1)
OBSERVED := -fsanitize=thread $(TELL_VOLATILE) -fno-builtin -fno-lto -fno-omit-frame-pointer \
    -fno-optimize-sibling-calls -fno-common -U_FORTIFY_SOURCE -include src/explore/runtime/prelude.h

# Every threshold at its least, so that a few operations reach the slow paths.
INSTRUMENTED := -O1 $(OBSERVED) -DRB_EXPLORED \
    -DRB_BAG_SIZE=1 -DEBR_BAGS_A_FENCE=1 -DHP_BATCH=1 -DREFCOUNT_TOP_UP=1 -DRB_LOCK_SPINS=1 \
    -DRB_BACKOFF_FIRST=0U

# Calls go to the stand-ins, and static variables to a section that is reset for each schedule.
REWRITE = $(OBJCOPY) --redefine-syms=$(REDIRECTS) $(foreach name,.bss .data .data.rel .data.rel.local,\
    --rename-section $(name)=rbx_statics,alloc,load,data,contents)

# $(call compile_tested,more flags), as the recipe of an object.
define compile_tested
@mkdir -p $(@D)
$(call SAY,CC) $(patsubst -c,-S,$(COMPILE)) $1 $(INSTRUMENTED) -MT $@ $< -o $(@:.o=.s)
@awk -v machine=$(MACHINE) -f mk/unseen.awk $(@:.o=.s) | $(CC) -c -x assembler - -o $@
@$(REWRITE) $@ && rm $(@:.o=.s)
endef

$(EXPLORER_LIBRARY): $(EXPLORER_SOURCES:%.c=$(OBJ)/%.o)
	@rm -f $@
	$(call SAY,AR) $(AR) rcs $@ $^

# A C++ exception may pass through a stand-in.
$(EXPLORER_SOURCES:%.c=$(OBJ)/%.o): private CODE_FLAGS += -fno-lto -fexceptions

$(REDIRECTS): $(EXPLORER_LIBRARY)
	@$(NM) --defined-only $< | sed -n 's/.* T \(standin_\(.*\)\)/\2 \1/p' >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# What schemes are built on is under test too.
TESTED_SUPPORT := $(patsubst src/%.c,$(OBJ)/tested/%.o,$(wildcard src/reclaim/*.c src/sync/fence.c))
$(TESTED_SUPPORT): $(OBJ)/tested/%.o: src/%.c $(RULES) mk/unseen.awk $(REDIRECTS)
	$(call compile_tested)

# $(call explorer,name,structure source,scheme header,folder)
define explorer
$(OBJ)/pairs/$1/tested.o: src/explore/scenarios/tested.c $2 $3 $(RULES) mk/unseen.awk $(REDIRECTS)
	$$(call compile_tested,$$(call scheme_flags,$3) -DRB_STRUCTURE_SOURCE='"$2"')

$4/$1: $(OBJ)/pairs/$1/tested.o $(TESTED_SUPPORT) $(EXPLORER_LIBRARY) $(LIBRARY)
	@mkdir -p $$(@D)
	$$(call SAY,LD) $$(LINK) $$^ $$(LIBDW) -latomic -lm $$(LDLIBS) -o $$@
endef
