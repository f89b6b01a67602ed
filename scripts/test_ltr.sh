#!/bin/sh
# Run the tests on QGIS 3.44 from conda-forge. Two of them press the install button, for which the packages are downloaded.
. "$(dirname "$0")/platforms.sh"

qgis=$platforms/ltr
conda_environment "$qgis" qgis=3.44 pyproj scipy matplotlib-base
# conda has PROJ fetch datum grids from the internet, and without them it transforms nothing.
inside() { micromamba run --prefix "$qgis" env PROJ_NETWORK=OFF "$@"; }

# It stands in for the standalone Python.
export WASTE_ROUTER_TEST_PYTHON="$platforms/standalone"
conda_environment "$WASTE_ROUTER_TEST_PYTHON" python=3.12 pip

venv=$platforms/ltr-venv
inside python -m venv --system-site-packages "$venv"
inside "$venv/bin/python" scripts/host_constraints.py > "$venv/constraints.txt"
inside "$venv/bin/python" -m pip install --quiet --constraint "$venv/constraints.txt" --editable ".[dev]"
WASTE_ROUTER_TEST_INSTALL=1 inside "$venv/bin/python" -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal "${@:-tests}"
