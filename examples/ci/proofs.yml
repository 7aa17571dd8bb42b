# For .github/workflows/ of a Coq project that has build.sh in ci/.
name: proofs

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    env:
      # A pull request gets only a reader's role.
      TACTICIAN_STORE_URL: ${{ secrets[github.event_name == 'push' && 'STORE_WRITER_URL' || 'STORE_READER_URL'] }}
    steps:
      - uses: actions/checkout@v4
      # Install the Coq that your team uses, and the project's libraries, in place of this one.
      - run: sudo apt-get update && sudo apt-get install -y coq libcoq-core-ocaml-dev
      - run: pipx install "${{ vars.TACTICIAN_STORE_SOURCE }}"
      - run: sh ci/build.sh "${GITHUB_REPOSITORY#*/}" ${{ github.event_name == 'push' && 'merged' || '' }}
      - if: failure()
        uses: actions/upload-artifact@v4
        with: { name: repair, path: repair.patch }
