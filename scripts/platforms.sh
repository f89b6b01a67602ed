# What the scripts that test other platforms share. They keep what they install under build/, or under PLATFORMS.
set -eu
cd "$(dirname "$0")/.."
platforms=${PLATFORMS:-$PWD/build}

# conda_environment FOLDER ARGUMENTS...: make it from conda-forge, unless it is there.
conda_environment() {
    [ ! -d "$1/conda-meta" ] || return 0
    command -v micromamba >/dev/null || { echo "Install micromamba first: it fetches the programs." >&2; exit 1; }
    prefix=$1
    shift
    micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge "$@"
}

# install_list LIST FOLDER ARGUMENTS...: install a list's packages as the button does, unless the folder has them.
install_list() {
    list=$1 folder=$2
    shift 2
    cmp -s "$list" "$folder/list.txt" && return 0
    rm -rf "$folder"
    "$pip_python" -m pip install --quiet --only-binary :all: --no-deps --no-compile --target "$folder" "$@" --requirement "$list"
    cp "$list" "$folder/list.txt"
}

# copy_files FOLDER: put the files, as they are now, into a folder that bears the package's name.
copy_files() {
    rm -rf "$1/waste_router"
    mkdir -p "$1/waste_router"
    git -c safe.directory="$PWD" ls-files -z --cached --others --exclude-standard |
        tar --null --files-from - --ignore-failed-read --create | tar --extract --directory "$1/waste_router"
}
