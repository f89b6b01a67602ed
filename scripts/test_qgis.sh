#!/bin/sh
# Run `make test` on the other Debian release's QGIS, in a root made by debootstrap from this machine's apt settings.
# The root is kept in build/, or in the folder that QGIS_ROOT names, and is used again. SUITE chooses the release.
set -eu
cd "$(dirname "$0")/.."

[ "$(id -u)" -eq 0 ] || exec sudo --preserve-env sh scripts/test_qgis.sh
# The mounts below end with this process, however it ends.
[ -n "${OWN_MOUNTS:-}" ] || exec env OWN_MOUNTS=1 unshare --mount sh scripts/test_qgis.sh

. /etc/os-release
suite=${SUITE:-$([ "$VERSION_CODENAME" = bookworm ] && echo trixie || echo bookworm)}
root=${QGIS_ROOT:-$PWD/build/$suite}

if [ ! -e "$root/ready" ]; then
    apt-get update || echo "Some apt sources did not answer; going on with the others."
    command -v debootstrap >/dev/null || apt-get install -y --no-install-recommends debootstrap
    mirror=$(apt-get indextargets --format '$(REPO_URI)' "Origin: Debian" "Codename: $VERSION_CODENAME" | head -n 1)
    [ -n "$mirror" ] || { echo "apt knows no Debian mirror for $VERSION_CODENAME." >&2; exit 1; }
    eval "$(apt-config shell http_proxy Acquire::http::Proxy https_proxy Acquire::https::Proxy)"
    export http_proxy https_proxy
    mkdir -p "$root"
    debootstrap --variant=minbase --include=ca-certificates,make "$suite" "$root" "$mirror"
    apt-config dump Acquire::http Acquire::https Acquire::Retries > "$root/etc/apt/apt.conf.d/90host"
    echo force-unsafe-io > "$root/etc/dpkg/dpkg.cfg.d/throwaway"
    touch "$root/ready"
fi

cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
cp -L "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/host-ca.crt"
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
if [ -n "${WASTE_ROUTER_DATA:-}" ]; then
    mkdir -p "$root/data"
    mount --bind -o ro "$WASTE_ROUTER_DATA" "$root/data"
fi

# The files as they are now, beside the last run's .venv.
mkdir -p "$root/waste-router"
find "$root/waste-router" -mindepth 1 -maxdepth 1 ! -name .venv ! -name '*.egg-info' -exec rm -r {} +
git -c safe.directory="$PWD" ls-files -z --cached --others --exclude-standard |
    tar --null --files-from - --ignore-failed-read --create | tar --extract --directory "$root/waste-router"

index=${PIP_INDEX_URL:-$(python3 -m pip config get global.index-url 2>/dev/null || true)}
chroot "$root" env -i HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin LANG=C.UTF-8 PIP_CERT=/etc/host-ca.crt \
    ${index:+PIP_INDEX_URL="$index"} ${WASTE_ROUTER_DATA:+WASTE_ROUTER_DATA=/data} \
    ${http_proxy:+http_proxy="$http_proxy"} ${https_proxy:+https_proxy="$https_proxy"} ${no_proxy:+no_proxy="$no_proxy"} \
    make --directory /waste-router test
