"""A radio's drivers get a process of their own, so that one that crashes does not end Python too."""

import sysconfig
from pathlib import Path


def driver_host() -> Path | None:
    """The command that was installed with this package. Without one, drivers load into this process."""
    installed = Path(__file__).parent.parent
    # pip puts it in `bin` of the prefix that holds `lib/pythonX.Y/site-packages`, or of `--target`.
    folders = [installed / "../../../bin", installed / "bin", Path(sysconfig.get_path("scripts"))]
    return next((folder / "fdsense" for folder in folders if (folder / "fdsense").is_file()), None)
