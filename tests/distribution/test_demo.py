"""`make demo` draws the picture of the README."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread


@pytest.mark.thorough
def test_each_of_the_three_panels_shows_its_plan_in_colour(tmp_path):
    # QGIS names a result after its file, unless that lies in the folder for temporary files.
    (temporary := tmp_path / "temporary").mkdir()
    command = [sys.executable, Path(__file__).parents[2] / "scripts" / "demo.py", tmp_path / "demo"]
    subprocess.run(command, env=os.environ | {"TMPDIR": str(temporary)}, check=True)
    panels = np.split(imread(tmp_path / "demo" / "map.png")[..., :3], 3, axis=1)
    # The streets and the titles are grey.
    assert min((np.ptp(panel, axis=2) > 0.2).mean() for panel in panels) > 0.005
