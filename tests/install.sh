# shellcheck shell=bash
# Sourced by the test and benchmark scripts, from the repository's root.

# Installs the Debian packages that are missing. Recommended packages stay out: SoapySDR's bring in modules
# that broadcast on the network.
need_packages() {
    local missing=() package as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu: make sure that the equivalents of these are installed: $*" >&2
        return
    fi
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

need_package_lists() {
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    if command -v apt-get >/dev/null && ! apt-cache show soapysdr0.8-module-uhd >/dev/null 2>&1; then
        "${as_root[@]}" apt-get update -qq
    fi
}

# Puts a private Python, with the given packages, first on PATH.
need_python() {
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv
    [ -x target/python/bin/pip ] || python3 -m venv target/python
    target/python/bin/pip install --quiet --disable-pip-version-check "$@"
    export PATH="$PWD/target/python/bin:$PATH"
}
