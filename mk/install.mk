# Installing, and the source tarball. What is installed is an image of the checkout under
# lib/reclaimbench, so the command finds the same things in the same places in both.

PREFIX ?= /usr/local
export PREFIX DESTDIR
TO = "$$DESTDIR$$PREFIX"
IMAGE = $(TO)/lib/reclaimbench
COMMANDS := reclaimbench reclaimbench-cc reclaimbench-c++
DIST := reclaimbench-$(VERSION)
SHIPPED := Makefile README.md VERSION setup.cfg .clang-format .clang-tidy .ci .gitignore \
    docs examples mk peers scripts src tests $(wildcard results/reference plots/reference)
PACK := tar --exclude=__pycache__ --exclude=.descriptions.json --owner=0 --group=0 --mode=go-w -c

PRINT_COMMIT = { test -e .git && git describe --always --dirty '--exclude=*' || cat COMMIT || \
    echo unknown; } 2>/dev/null

# $(call pc_file,name,description,cflags,libs). pkg-config finds the prefix from the file's place.
pc_file = printf '%s\n' 'prefix=$${pcfiledir}/../..' 'bindir=$${prefix}/lib/reclaimbench/bin' \
    'Name: $1' 'Description: $2' 'Version: $(VERSION)' 'Cflags: $3' \
    'Libs: -L$${prefix}/lib $4 -pthread' >$(TO)/lib/pkgconfig/$1.pc

.PHONY: install uninstall dist
install: all ## Install under PREFIX (default /usr/local)
	@rm -rf $(IMAGE)
	@mkdir -p $(IMAGE)/bin $(TO)/bin $(TO)/include $(TO)/lib/pkgconfig $(TO)/share/man/man1
	@$(PACK) VERSION README.md docs examples mk scripts src | tar -x -C $(IMAGE)
	@$(PACK) -C $(BIN) . | tar -x -C $(IMAGE)/bin
	@$(PRINT_COMMIT) >$(IMAGE)/COMMIT
	@install -m 644 $(LIBRARY) $(LEDGER_LIBRARY) $(TO)/lib
	@install -m 644 docs/reclaimbench.1 $(TO)/share/man/man1
	@for name in $(COMMANDS); do ln -sfn ../lib/reclaimbench/scripts/$$name $(TO)/bin/$$name; done
	@ln -sfn ../lib/reclaimbench/bin/ledger-show $(TO)/bin/ledger-show
	@ln -sfn ../lib/reclaimbench/src $(TO)/include/reclaimbench
	@$(call pc_file,reclaimbench,Harness for concurrent structures,-D_GNU_SOURCE \
	    -I$${prefix}/include/reclaimbench,-lreclaimbench -latomic -lm -ldl)
	@$(call pc_file,rbledger,Ledger of device memory,\
	    -I$${prefix}/include/reclaimbench/seqlock-accounting/ledger,-lrbledger)
	@echo "Installed $$DESTDIR$$PREFIX/bin/reclaimbench"

uninstall: ## Remove what `make install` put under PREFIX
	rm -rf $(IMAGE)
	rm -f $(addprefix $(TO)/,$(COMMANDS:%=bin/%) bin/ledger-show include/reclaimbench \
	    lib/libreclaimbench.a lib/librbledger.a lib/pkgconfig/reclaimbench.pc \
	    lib/pkgconfig/rbledger.pc share/man/man1/reclaimbench.1)

dist: ## Make the source tarball
	@rm -rf $(BUILD)/$(DIST) && mkdir -p $(BUILD)/$(DIST)
	@$(PACK) $(SHIPPED) | tar -x -C $(BUILD)/$(DIST)
	@$(PRINT_COMMIT) >$(BUILD)/$(DIST)/COMMIT
	@$(PACK) -z -f $(DIST).tar.gz -C $(BUILD) $(DIST) && rm -rf $(BUILD)/$(DIST)
	@echo $(DIST).tar.gz
