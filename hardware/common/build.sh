# shellcheck shell=bash
# Sourced by the scripts that build the virtual radio and the boards.

hardware=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=$(dirname "$hardware")/target

require_soapy() {
    if ! command -v g++ >/dev/null || ! pkg-config --exists SoapySDR; then
        echo "A compiler or SoapySDR is missing: sudo apt-get install --no-install-recommends g++ pkg-config libsoapysdr-dev" >&2
        exit 1
    fi
}

# compile OUTPUT FOLDER FLAGS...: builds FOLDER's sources for this CPU, unless OUTPUT is newer than they are.
compile() {
    local output=$1 sources=$2
    shift 2
    if [ -e "$output" ] && [ -z "$(find "$sources" "$hardware/common" -newer "$output" -type f)" ]; then
        return
    fi
    local flags=(-std=c++17 -march=native -Wall -Wextra -Werror -fPIC -I "$hardware/common")
    local partial=$target/partial.$$
    # -ffast-math lets the noise use vector logarithms. It stays out of the link, where it would change the
    # floating-point mode of whatever program loads a module.
    g++ "${flags[@]}" -O3 -ffast-math -c "$hardware/common/signal.cpp" -o "$partial.o"
    g++ "${flags[@]}" -O3 "$sources"/*.cpp "$partial.o" -o "$partial" "$@" -lm -pthread
    mv "$partial" "$output"
    rm "$partial.o"
}
