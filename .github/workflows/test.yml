name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    name: Python ${{ matrix.python }} ${{ matrix.options }}
    runs-on: ubuntu-latest  # the example subjects need its cc and node, and two more below
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - python: "3.11"
          - python: "3.12"
          - python: "3.13"
          - python: "3.11"
            options: VERSIONS=lowest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends gfortran octave
      - run: make test ${{ matrix.options }}

  sdist:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends gfortran octave
      - run: pipx run build --sdist
      - run: tar -xf dist/*.tar.gz -C "$RUNNER_TEMP"
      - run: make -C "$RUNNER_TEMP"/boxls-*/ test
