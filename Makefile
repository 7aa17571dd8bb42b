.PHONY: demo test test-lowest test-on setup setup-tests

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

test: setup-tests
	OPENBLAS_NUM_THREADS=1 .venv/bin/python -m pytest --numprocesses 2 --dist worksteal

test-lowest: setup-tests
	@bash scripts/test-lowest.sh $(TESTS)

test-on:
	@bash scripts/test-on.sh $(COQ)

setup:
	@bash scripts/setup.sh

setup-tests:
	@bash scripts/setup.sh --tests
