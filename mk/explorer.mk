# The schedule explorers. The code under test is compiled with the compiler's thread
# instrumentation, and linked against src/explore in place of ThreadSanitizer.

EXPLORER_SOURCES := $(filter-out %/tested.c,$(wildcard src/explore/*.c src/explore/*/*.c))
EXPLORER_LIBRARY := $(OBJ)/libexplore.a
REDIRECTS := $(OBJ)/redirects.txt

# Every threshold at its least, so that a few operations reach the slow paths.
INSTRUMENTED := -O1 -fsanitize=thread -fno-lto -U_FORTIFY_SOURCE -DRB_EXPLORED \
    -DRB_BAG_SIZE=1 -DEBR_BAGS_A_FENCE=1 -DHP_BATCH=1 -DREFCOUNT_TOP_UP=1 -DRB_LOCK_SPINS=1 \
    -DRB_BACKOFF_FIRST=0U

# Calls go to the stand-ins, and static variables to a section that is reset for each schedule.
REWRITE = $(OBJCOPY) --redefine-syms=$(REDIRECTS) $(foreach name,.bss .data .data.rel .data.rel.local,\
    --rename-section $(name)=rbx_statics,alloc,load,data,contents)

$(EXPLORER_LIBRARY): $(EXPLORER_SOURCES:%.c=$(OBJ)/%.o)
	@rm -f $@
	$(call SAY,AR) $(AR) rcs $@ $^

$(EXPLORER_SOURCES:%.c=$(OBJ)/%.o): private CODE_FLAGS += -fno-lto

$(REDIRECTS): $(EXPLORER_LIBRARY)
	@$(NM) --defined-only $< | sed -n 's/.* T \(standin_\(.*\)\)/\2 \1/p' >$@

# What schemes are built on is under test too.
TESTED_SUPPORT := $(patsubst src/%.c,$(OBJ)/tested/%.o,$(wildcard src/reclaim/*.c))
$(TESTED_SUPPORT): $(OBJ)/tested/%.o: src/%.c $(REDIRECTS) $(RULES)
	@mkdir -p $(@D)
	$(call SAY,CC) $(COMPILE) $(INSTRUMENTED) $< -o $@
	@$(REWRITE) $@

# $(call explorer,name,structure source,scheme header,folder)
define explorer
$(OBJ)/pairs/$1/tested.o: src/explore/scenarios/tested.c $2 $3 $(REDIRECTS) $(RULES)
	@mkdir -p $$(@D)
	$$(call SAY,CC) $$(COMPILE) $$(call scheme_flags,$3) -DRB_STRUCTURE_SOURCE='"$2"' \
	    $$(INSTRUMENTED) $$< -o $$@
	@$$(REWRITE) $$@

$4/$1: $(OBJ)/pairs/$1/tested.o $(TESTED_SUPPORT) $(EXPLORER_LIBRARY) $(LIBRARY)
	@mkdir -p $$(@D)
	$$(call SAY,LD) $$(LINK) $$^ $$(LIBDW) -lm $$(LDLIBS) -o $$@
endef
