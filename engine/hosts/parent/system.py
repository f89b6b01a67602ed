"""Name the Python that runs this. As a script it describes any interpreter, so keep it fit for Python 3.7."""

import json
import platform
import sys
import sysconfig


def system_name() -> str:
    """Return what compiled packages must fit, such as `3.12-windows-amd64`."""
    python = f"{sys.version_info[0]}.{sys.version_info[1]}"
    if sys.platform == "win32":
        # An Intel QGIS also runs on an Arm processor.
        return f"{python}-windows-{sysconfig.get_platform().rpartition('-')[2]}"
    return f"{python}-{'macos' if sys.platform == 'darwin' else sys.platform}-{platform.machine().lower()}"


if __name__ == "__main__":
    print(json.dumps([system_name(), [entry for entry in sys.path if entry]]))
