name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

env:
  QT_QPA_PLATFORM: offscreen

jobs:
  debian:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        image: ["debian:bookworm", "debian:trixie", "qgis/qgis:4.0-trixie", "qgis/qgis:4.2-trixie"]
    container: ${{ matrix.image }}
    timeout-minutes: 60
    steps:
      - run: apt-get update && apt-get install -y git make
      - uses: actions/checkout@v4
      - run: make test

  conda:
    name: QGIS 3.44 on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    timeout-minutes: 90
    defaults:
      run:
        shell: bash -el {0}
    env:
      PROJ_NETWORK: "OFF"
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-name: qgis
          create-args: --channel conda-forge qgis=3.44 pip pyproj scipy matplotlib-base poppler
      - run: python scripts/host_constraints.py > "$RUNNER_TEMP/constraints.txt"
      - run: python -m pip install --constraint "$RUNNER_TEMP/constraints.txt" --editable ".[dev]"
      # The desktop's tests need Xvfb.
      - run: python -m pytest --numprocesses auto --dist worksteal tests --ignore tests/desktop

  # The engine on the very wheels that the install button fetches.
  wheels:
    name: Wheels for ${{ matrix.list }}
    runs-on: ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-latest, list: 3.12-windows-amd64 }
          - { system: macos-latest, list: 3.12-macos-arm64 }
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install --no-deps --requirement resources/packages/${{ matrix.list }}.txt
      - run: python -m pip install --editable . hypothesis pytest pytest-xdist xlwt
      - run: python -m pytest --numprocesses auto --dist worksteal tests/engine
