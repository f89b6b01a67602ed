#!/bin/sh
# Run the engine's tests on Windows's Python and wheels under Wine, with everything in a folder that is hard to spell.
. "$(dirname "$0")/platforms.sh"

if ! command -v wine >/dev/null; then
    as_root=$([ "$(id -u)" -eq 0 ] || echo sudo)
    $as_root apt-get update || echo "Some apt sources did not answer; going on with the others."
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends wine wine64 binutils
fi

version=3.12
python=$platforms/windows-python
home="$platforms/windows/Müller 臺北"
conda_environment "$python" --platform win-64 python=$version
# Wine 8 cannot serve this module, and Python does without it.
rm -f "$python/DLLs/_wmi.pyd"

# Wheels that are written in Rust call this function of Windows 10, which Wine 8 has only under an older name.
printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' > "$python/bcryptprimitives.def"
ld -m i386pep --shared --entry 0 -o "$python/bcryptprimitives.dll" "$python/bcryptprimitives.def"

pip_python=.venv/bin/python
wheels="--platform win_amd64 --python-version $version --ignore-requires-python"
install_list resources/packages/$version-windows-amd64.txt "$home/packages" $wheels
if [ ! -d "$python/Lib/site-packages/vrplib" ]; then
    # pip leaves out what only Windows needs, unless it is named.
    $pip_python -m pip install --quiet --only-binary :all: --target "$python/Lib/site-packages" $wheels \
        colorama hypothesis pytest pytest-xdist xlwt
    $pip_python -m pip install --quiet --no-deps --target "$python/Lib/site-packages" vrplib
fi
copy_files "$home"

export LC_ALL=C.UTF-8 WINEPREFIX="$platforms/windows/prefix" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=;ucrtbase=n,b"
[ -d "$WINEPREFIX" ] || wine winecfg -v win10
windows_path() { printf 'Z:%s' "$1" | tr / '\\'; }
export WINEPATH="$(windows_path "$python");$(windows_path "$python/Library/bin")"
export PYTHONPATH="$(windows_path "$home");$(windows_path "$home/packages")"
export WASTE_ROUTER_CACHE="$(windows_path "$home/cache")"
cd "$home/waste_router"
# Wine's Python needs pipes or a terminal for its streams.
set +e
true | { wine "$python/python.exe" -m pytest --numprocesses 2 --dist worksteal "${@:-tests/engine}" 2>&1; echo $? > ../status; } | cat
exit "$(cat ../status)"
