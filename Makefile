.PHONY: demo test test-core test-lsp test-lowest test-on setup setup-core setup-tests

STORE := .venv/bin/tactician-store
LEMMAS := examples/demo/theories/Mirror.v

# The demo keeps to a store of its own, and stops its server however it ends.
demo: export TACTICIAN_STORE_HOME := $(CURDIR)/build/demo
demo: setup
	@unset TACTICIAN_STORE_URL; \
	trap '$(STORE) stop' EXIT; trap 'exit 130' INT TERM; \
	show() { printf '\n$$ tactician-store %s\n' "$$*"; $(STORE) "$$@"; }; \
	show ingest examples/demo --with-deps && \
	show suggest $(LEMMAS):12 --scope visible -k 5 && \
	show prove $(LEMMAS) --timeout 60

PYTEST := OPENBLAS_NUM_THREADS=1 .venv/bin/python -m pytest --numprocesses 2 --dist worksteal
# Recording, proving and the editor, which need nothing but Coq and its standard library.
CORE := recording proof_forms one_pass protocol prove procedures polish refuting repair replay \
	inductions conjecturing suggest write replace_synth editor other_systems

test: setup-tests
	$(PYTEST)

test-core: setup-core
	$(PYTEST) -k 'not hammer' $(foreach name,$(CORE),$(wildcard tests/*/test_$(name).py))

test-lsp: setup
	$(PYTEST) tests/lsp

test-lowest: setup-tests
	@bash scripts/test-lowest.sh $(TESTS)

test-on:
	@bash scripts/test-on.sh $(COQ)

setup:
	@bash scripts/setup.sh

setup-core:
	@bash scripts/setup.sh --core-tests

setup-tests:
	@bash scripts/setup.sh --tests
