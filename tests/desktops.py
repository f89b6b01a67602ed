"""Start the real desktop under Xvfb, with a profile of its own, and have it run a script."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import waste_router

SCRIPTS = Path(__file__).parent / "desktop"


def new_profile(folder, plugins):
    """Make a profile with some plugins switched on, from which QGIS asks the internet for nothing."""
    profile = folder / "profiles" / "default"
    for made in (profile / "python" / "plugins", profile / "QGIS", folder / "office"):
        made.mkdir(parents=True)
    (profile / "QGIS" / "QGIS3.ini").write_text(
        "[PythonPlugins]\n" + "".join(f"{name}=true\n" for name in plugins) + "[plugins]\n"
        "automatically-check-for-updates=false\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        "[fonts]\ndownloadMissingFonts=false\n"
        "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
    )
    return profile


def with_plugin(folder):
    profile = new_profile(folder, ["waste_router", "processing"])
    (profile / "python" / "plugins" / "waste_router").symlink_to(Path(waste_router.__file__).parent)
    return profile


def desktop(folder, script, screen="1366x768", **variables):
    environment = {key: value for key, value in os.environ.items() if key != "QT_QPA_PLATFORM"}
    environment |= {"PYTHONPATH": sysconfig.get_path("purelib"), "PATH": f"{sys.base_prefix}/bin:/usr/bin:/bin"}
    environment |= {"DESKTOP_FOLDER": str(folder), "DESKTOP_SCRIPTS": str(SCRIPTS)} | variables
    environment.pop("QGIS_CUSTOM_CONFIG_PATH", None)
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder, "--code", SCRIPTS / script]
    command = ["xvfb-run", "-a", "-s", f"-screen 0 {screen}x24", "timeout", "7200", *qgis]
    (folder / "findings.json").unlink(missing_ok=True)
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True, check=False)
    assert (folder / "findings.json").exists(), done.stderr
    findings = json.loads((folder / "findings.json").read_text(encoding="utf-8"))
    assert "error" not in findings, f"{findings['error']}{findings.get('messages')}"
    assert done.returncode == 0, done.stderr
    assert findings["imported"] == []
    return findings
