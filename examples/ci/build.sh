#!/bin/sh
# Usage: build.sh PROJECT [merged]
# Builds the Coq project in this folder. If that fails, it leaves a repair in repair.patch.
# If it works and the change is merged, it records the proofs in the team's store.
if ! make; then
    tactician-store prove . --repair --diff >repair.patch
    cat repair.patch
    exit 1
fi
[ "$2" != merged ] || tactician-store ingest . --name "$1" --with-deps
