#!/bin/sh
# Install QGIS from apt if it is missing, and build .venv, in which both qgis and waste_router import.
set -eu
cd "$(dirname "$0")/.."

packages="qgis python3-qgis qgis-providers python3-venv python3-matplotlib python3-numpy python3-pyproj python3-scipy
          chromium chromium-driver fonts-dejavu-core fonts-wqy-microhei git openssl poppler-utils python3-selenium xauth xvfb"
missing=""
for package in $packages; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
if [ -n "$missing" ]; then
    as_root=$([ "$(id -u)" -eq 0 ] || echo sudo)
    $as_root apt-get update || echo "Some apt sources did not answer; going on with the others."
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $missing
fi

# QGIS's bindings belong to the system's Python, whatever python3 on the PATH may be.
/usr/bin/python3 -m venv --system-site-packages .venv
.venv/bin/python scripts/host_constraints.py > .venv/constraints.txt
.venv/bin/python -m pip install --quiet --constraint .venv/constraints.txt --editable ".[dev]"

# Debian's pyproj looks for its database under the prefix of the running Python.
mkdir -p .venv/share
ln -sfn /usr/share/proj .venv/share/proj
touch .venv/ready
