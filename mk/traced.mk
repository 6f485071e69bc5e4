# The copy of the stack that memory-order plays on its model of caches: see traced.h there. The
# instrumentation's calls are renamed, so it links beside a real sanitizer too.

TRACER := $(OBJ)/src/experiments/memory-order/traced.o
TRACED_STACK := $(OBJ)/traced/stack.o

$(TRACER): private CODE_FLAGS += -fno-lto

$(TRACED_STACK): src/stack/stack.c $(TRACER) $(RULES) mk/traced.mk src/adapt/redirect
	@mkdir -p $(@D)
	$(call SAY,CC) $(filter-out -fsanitize=% -fno-sanitize-%,$(COMPILE)) -O1 -fsanitize=thread -fno-lto \
	    $(call scheme_flags,src/reclaim/schemes/none.h) -Drb_this_structure=rb_traced_stack $< -o $@
	@$(NM) --defined-only $(TRACER) | sed -n 's/.* T \(traced_\(.*\)\)/\2 \1/p' >$@.names
	@NM='$(NM)' OBJCOPY='$(OBJCOPY)' src/adapt/redirect $@.names $@

OBJECTS_memory-order := $(TRACED_STACK)
