#!/bin/sh
# Run the engine's tests on each different set of versions that the install button may fetch, with this system's wheels.
# LISTS may name the lists, such as "3.12-macos-x86_64".
. "$(dirname "$0")/platforms.sh"

different=$(md5sum resources/packages/*.txt | sort | uniq --check-chars 32 | sed 's|.*/||; s|\.txt$||' | sort)
copy_files "$platforms/lists"
for name in ${LISTS:-$different}; do
    echo "The versions of $name:"
    python=$platforms/python-${name%%-*}
    conda_environment "$python" python="${name%%-*}" pip pytest pytest-xdist hypothesis
    pip_python=$python/bin/python
    "$pip_python" -m pip install --quiet --no-deps vrplib
    install_list "resources/packages/$name.txt" "$platforms/lists/$name"
    (cd "$platforms/lists/waste_router" && PYTHONPATH=$platforms/lists:$platforms/lists/$name \
        "$pip_python" -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal "${@:-tests/engine}")
done
