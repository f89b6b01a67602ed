"""Run by the desktop: the tutorial, with the plugin and its packages in place."""

import os
import sys

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

from driving import drive
from tutorial import tutorial

drive(tutorial)
