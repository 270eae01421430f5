# shellcheck shell=bash

# Ends the script unless it runs inside the namespace that `run` made. Tunnel devices that some kernels put in every
# namespace are down, and lead nowhere.
require_only_loopback() {
    if [ -z "${BOARD_FOLDER:-}" ] || ip -oneline link show up | grep -qv ': lo:'; then
        echo "$0 works only under hardware/boards/run, where there is no network but loopback." >&2
        exit 2
    fi
}
