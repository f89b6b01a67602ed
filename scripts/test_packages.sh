#!/bin/sh
# Run the engine's tests on each different set of versions that the install button may fetch, with this system's wheels.
# A set runs on the newest Python that gets it. LISTS may name the lists, such as "3.12-macos-x86_64".
. "$(dirname "$0")/platforms.sh"

mkdir -p "$platforms/versions"
for list in resources/packages/*.txt; do
    cut -d ' ' -f 1 "$list" > "$platforms/versions/${list##*/}"
done
different=$(md5sum "$platforms"/versions/*.txt | sort --reverse | uniq --check-chars 32 | sed 's|.*/||; s|\.txt$||' | sort)
# The oldest Python that a QGIS may have. It asks a planner that runs on each of the others.
conda_environment "$platforms/python-3.9" python=3.9
export WASTE_ROUTER_OLDEST_PYTHON="$platforms/python-3.9/bin/python"
copy_files "$platforms/lists"
for name in ${LISTS:-$different}; do
    echo "The versions of $name:"
    python=$platforms/python-${name%%-*}
    conda_environment "$python" python="${name%%-*}" pip pytest pytest-xdist hypothesis
    pip_python=$python/bin/python
    "$pip_python" -m pip install --quiet --no-deps vrplib
    install_list "$platforms/versions/$name.txt" "$platforms/lists/$name"
    (cd "$platforms/lists/waste_router" && PYTHONPATH=$platforms/lists:$platforms/lists/$name \
        "$pip_python" -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal "${@:-tests/engine}")
done
