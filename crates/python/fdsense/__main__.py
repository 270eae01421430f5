"""The `fdsense` command."""

import sys

from fdsense import _native
from fdsense._driver_host import driver_host


def main() -> int:
    _native.use_driver_host(driver_host())
    return _native.main(["fdsense", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
