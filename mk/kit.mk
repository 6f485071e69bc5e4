# Builds a user's own structures and schemes, with the rules that build ours. `reclaimbench build`
# and `grade` run it in a folder in which src, mk and VERSION are links to the installed ones.
#
#     OWN_STRUCTURES  name:source ...
#     OWN_LINKED      name:form:unit:... ..., for those that linked.mk builds
#     OWN_SCHEMES     header ...
#     ONLY_STRUCTURES, ONLY_SCHEMES   names of ours to cross those with, if not all
#
# own/terms.h holds what is demanded of the user's structures.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:

BIN := bin
BUILD := build

include mk/flags.mk
include mk/binaries.mk
include mk/explorer.mk
include mk/linked.mk
include mk/structures.mk

STRUCTURES := $(filter $(or $(addsuffix :%,$(ONLY_STRUCTURES)),%),$(STRUCTURES))
SCHEME_HEADERS := $(or $(ONLY_SCHEMES:%=src/reclaim/schemes/%.h),$(SCHEME_HEADERS))

$(call cross,$(OWN_STRUCTURES),$(SCHEME_HEADERS) $(OWN_SCHEMES))
$(call cross,$(STRUCTURES),$(OWN_SCHEMES))

$(foreach each,$(OWN_LINKED),\
    $(foreach header,$(if $(filter structure,$(call field,2,$(each))),\
        $(SCHEME_HEADERS) $(OWN_SCHEMES),$(OWN_SCHEME)),\
    $(call linked,$(call field,1,$(each)),$(call field,2,$(each)),\
        $(wordlist 3,9999,$(subst :, ,$(each))),$(header))))

$(foreach each,$(OWN_LINKED),$(if $(filter structure,$(call field,2,$(each))),\
    $(call count_guards,$(call field,1,$(each)),$(wordlist 3,9999,$(subst :, ,$(each))))))

# An oddly named file is a link, and the files that it includes lie beside its target.
$(foreach each,$(OWN_STRUCTURES) $(OWN_LINKED),$(eval $(OBJ)/pairs/$(call field,1,$(each))-%: \
    private INCLUDES += -include own/terms.h -iquote own/structures/$(call field,1,$(each))/0))
$(foreach header,$(OWN_SCHEMES),$(eval $(OBJ)/pairs/%: private INCLUDES += -iquote $(header).dir))

.PHONY: all libraries
all: $(BINARIES) $(if $(SANITIZE),,$(EXPLORERS))
libraries: $(LIBRARY) $(addprefix $(OBJ)/,$(notdir $(call explorer_files,structures))) \
    $(TESTED_SUPPORT) $(COUNTED) $(COUNTED_CXX)
