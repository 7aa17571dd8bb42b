name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        image: ["coqorg/coq:8.16", "coqorg/coq:8.20", "rocq/rocq-prover:9.2"]
    steps:
      - uses: actions/checkout@v4
      - uses: coq-community/docker-coq-action@v1
        with:
          custom_image: ${{ matrix.image }}
          # The image's user may not write in the checkout.
          custom_script: |
            cp -r . ~/project
            cd ~/project
            opam update -y
            if command -v rocq; then name=rocq; else name=coq; fi
            opam install -y coq-hammer $name-equations $name-mathcomp-ssreflect
            opam install -y ocamlformat.0.27.0
            bash scripts/format-ocaml.sh --check
            bash .ci/run
