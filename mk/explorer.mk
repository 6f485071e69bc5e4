# The schedule explorers. The code under test is compiled with the compiler's thread
# instrumentation, and linked against src/explore, a shared library, in place of ThreadSanitizer.

INSTRUMENT := src/explore/compile/instrument
LINK_EXPLORER := src/explore/compile/link
PIPELINE := $(wildcard src/explore/compile/* src/explore/compile/include/*)

NEEDS_LIBDW := $(addprefix src/explore/source/,dwarf.c lines.c variables.c)
EXPLORER_SOURCES := $(filter-out src/explore/compile/% %/tested.c src/sync/fence.c \
    $(if $(LIBDW),%/without_libdw.c,$(NEEDS_LIBDW)) \
    $(if $(ZYDIS),%/without_zydis.c,%/decoder.c %/dead_values.c %/machine_code.c),\
    $(wildcard src/explore/*.c src/explore/*/*.c src/sync/*.c) \
    $(addprefix src/program/,escaping.c options.c output.c record.c))
SOURCES_programs := $(filter-out src/explore/scenarios/%,$(EXPLORER_SOURCES))
SOURCES_structures := $(filter-out src/explore/programs/%,$(EXPLORER_SOURCES)) \
    $(filter-out %/jostle.c %/recorder.c,$(wildcard src/check/*.c)) src/adapt/seen_keys.c

# A C++ exception may pass through a stand-in.
$(OBJ)/explorer/%.o: %.c $(RULES)
	@mkdir -p $(@D)
	$(call SAY,CC) $(COMPILE) -fno-lto -fexceptions -fPIC -fno-semantic-interposition -fno-plt $< -o $@

$(OBJ)/explorer/src/explore/page/page.o: $(addprefix src/explore/page/page.,css js)

$(OBJ)/libexplore-programs.so: $(SOURCES_programs:%.c=$(OBJ)/explorer/%.o)
$(OBJ)/libexplore-structures.so: $(SOURCES_structures:%.c=$(OBJ)/explorer/%.o)
$(OBJ)/libexplore-%.so:
	$(call SAY,LD) $(LINK) -shared -Wl,-Bsymbolic,-z,now,-soname,$(@F) $^ $(LIBDW) $(ZYDIS) \
	    -lm -ldl -o $@

$(OBJ)/start.o: $(OBJ)/explorer/src/explore/compile/start.o
	@cp $< $@

# The names of libc's functions, for a link to keep inside the executable.
$(OBJ)/hidden.map: $(RULES)
	@$(NM) -DP --defined-only $$($(CC) -print-file-name=libc.so.6) $$($(CC) -print-file-name=libm.so.6) | \
	    awk -F '[@ ]' 'BEGIN { print "{ local:" } / [TWi] / && !seen[$$1]++ { print $$1 ";" } END { print "};" }' >$@

# $(call explorer_files,programs|structures): what $(LINK_EXPLORER) needs, and then the binary.
EXPLORER_FOLDER := $(BIN)/explore/lib
explorer_files = $(addprefix $(EXPLORER_FOLDER)/,libexplore-$1.so start.o hidden.map)
$(sort $(call explorer_files,programs) $(call explorer_files,structures)): $(EXPLORER_FOLDER)/%: $(OBJ)/%
	@mkdir -p $(@D)
	@cp $< $@.new && mv $@.new $@

PROGRAM_KIT := $(call explorer_files,programs)
.PHONY: program-kit
program-kit: $(PROGRAM_KIT)

# Every threshold at its least, so that a few operations reach the slow paths.
INSTRUMENTED := -O1 -DRB_EXPLORED \
    -DRB_BAG_SIZE=1 -DEBR_BAGS_A_FENCE=1 -DHP_BATCH=1 -DREFCOUNT_TOP_UP=1 -DRB_LOCK_SPINS=1 \
    -DRB_BACKOFF_FIRST=0U -DRB_ERA_BIRTHS=1 -DRB_LIFETIMES_BATCH=1 -DHYALINE_BATCHES_A_FENCE=1

# $(call compile_tested,more flags), as the recipe of an object.
define compile_tested
@mkdir -p $(@D)
$(call SAY,CC) $(INSTRUMENT) $@ $(filter-out -c,$(COMPILE)) $1 $(INSTRUMENTED) -MT $@ -MF $(@:.o=.d) $<
endef

# What schemes are built on is under test too.
TESTED_SUPPORT := $(patsubst src/%.c,$(OBJ)/tested/%.o,$(wildcard src/reclaim/*.c src/sync/fence.c))
$(TESTED_SUPPORT): $(OBJ)/tested/%.o: src/%.c $(RULES) $(PIPELINE)
	$(call compile_tested)

# $(call explorer,name,structure source,scheme header,folder)
define explorer
$(OBJ)/pairs/$1/tested.o: src/explore/scenarios/tested.c $2 $3 $(RULES) $(PIPELINE)
	$$(call compile_tested,$$(call scheme_flags,$3) -DRB_STRUCTURE_SOURCE='"$2"')

$4/$1: $(OBJ)/pairs/$1/tested.o $(TESTED_SUPPORT) $(call explorer_files,structures)
	@mkdir -p $$(@D)
	$$(call SAY,LD) $(LINK_EXPLORER) $(EXPLORER_FOLDER) structures $$(LINK) -Wl,--defsym=main=0 \
	    '-Wl,-rpath,$$$$ORIGIN/lib' $$(filter $(OBJ)/%.o,$$^) $$(filter %.a,$$^) $$(LDLIBS) -o $$@
endef
