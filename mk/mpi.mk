# ltqueue-mpi, if pkg-config finds an MPI. MPI=mpich or MPI=ompi chooses one.

# The first is Debian's name for its default. The others are Open MPI's and MPICH's own.
MPI_NAMES := mpi-c ompi-c mpich
has_package = $(shell $(PKG_CONFIG) --exists $1 2>/dev/null && echo $1)
ifndef MPI
MPI := $(firstword $(foreach name,$(MPI_NAMES),$(call has_package,$(name))) MPI)
endif
MPI_BIN ?= $(BIN)
MPI_BINARIES := $(if $(call has_package,$(MPI)),$(MPI_BIN)/ltqueue-mpi)
MPI_INCLUDES = $(patsubst -I%,-isystem %,$(call package,--cflags-only-I,$(MPI)))

# Built under the MPI's name, so that objects for different ones do not mix.
MPI_OBJ := $(OBJ)/pairs/ltqueue-$(MPI)
PACKAGE_ltqueue-mpi := $(MPI)
$(eval $(call benchmark,ltqueue-$(MPI),src/ltqueue/mpi_queue.c,$(NO_SCHEME),ltqueue-mpi,$(MPI_OBJ)))
$(MPI_OBJ)/ltqueue-$(MPI): $(patsubst src/harness/mpi/%.c,$(MPI_OBJ)/mpi-%.o,$(wildcard src/harness/mpi/*.c))
$(MPI_OBJ)/%.o: private INCLUDES += $(MPI_INCLUDES)

$(MPI_OBJ)/mpi-%.o: src/harness/mpi/%.c $(RULES)
	@mkdir -p $(@D)
	$(call SAY,CC) $(COMPILE) $< -o $@

$(MPI_BIN)/ltqueue-mpi: $(MPI_OBJ)/ltqueue-$(MPI) FORCE
	@mkdir -p $(@D)
	@cmp -s $< $@ || cp -f $< $@
