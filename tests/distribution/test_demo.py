"""`make demo` draws the picture of the README."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from matplotlib.image import imread


def test_each_of_the_three_panels_shows_its_plan_in_colour(tmp_path):
    subprocess.run([sys.executable, Path(__file__).parents[2] / "scripts" / "demo.py", tmp_path], check=True)
    panels = np.split(imread(tmp_path / "map.png")[..., :3], 3, axis=1)
    # The streets and the titles are grey.
    assert min((np.ptp(panel, axis=2) > 0.2).mean() for panel in panels) > 0.005
