# Builds a user's own structures and schemes, with the rules that build ours. `reclaimbench build`
# and `grade` run it in a folder in which src, mk and VERSION are links to the installed ones.
#
#     OWN_STRUCTURES  name:source ...
#     OWN_SCHEMES     header ...

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:

BIN := bin
BUILD := build

include mk/flags.mk
include mk/binaries.mk
include mk/explorer.mk
include mk/structures.mk

$(call cross,$(OWN_STRUCTURES),$(SCHEME_HEADERS) $(OWN_SCHEMES))
$(call cross,$(STRUCTURES),$(OWN_SCHEMES))

# A user's file is a link, and the files that it includes lie beside its target.
$(foreach file,$(OWN_STRUCTURES),$(eval $(OBJ)/pairs/$(call field,1,$(file))-%: \
    private INCLUDES += -iquote $(call field,2,$(file)).dir))
$(foreach header,$(OWN_SCHEMES),$(eval $(OBJ)/pairs/%: private INCLUDES += -iquote $(header).dir))

.PHONY: all libraries
all: $(BINARIES) $(if $(SANITIZE),,$(EXPLORERS))
libraries: $(LIBRARY) $(EXPLORER_LIBRARY) $(TESTED_SUPPORT)
