name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { image: "coqorg/coq:8.16", run: bash .ci/run }
          - { image: "coqorg/coq:8.17", run: make test-core }
          - { image: "coqorg/coq:8.18", run: make test-core }
          - { image: "coqorg/coq:8.19", run: make test-core }
          - { image: "coqorg/coq:8.20", run: bash .ci/run, opam: ocamlformat.0.27.0 }
          - { image: "rocq/rocq-prover:9.0", run: make test-core }
          - { image: "rocq/rocq-prover:9.1", run: bash .ci/run }
          - { image: "rocq/rocq-prover:9.1", run: make test-lsp, opam: coq-lsp vsrocq-language-server }
          - { image: "rocq/rocq-prover:9.2", run: make test-core }
          - { image: "rocq/rocq-prover:9.3", run: make test-core }
    steps:
      - uses: actions/checkout@v4
      # The image's user may not write in the checkout. `make` installs what else is missing.
      - run: >
          docker run --rm --init --volume "$PWD:/checkout:ro" "${{ matrix.image }}" bash -ec '
          cp -r /checkout ~/project;
          cd ~/project;
          opam update --yes;
          for name in ${{ matrix.opam }}; do opam install --yes $name; done;
          ${{ matrix.run }}'

  macos:
    runs-on: macos-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: make demo
      - run: make test-core
