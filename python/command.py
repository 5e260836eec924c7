#!/usr/bin/env python
"""Installed as `ambula`. It finds the package without importing it, which would load NumPy."""

import runpy
import sys
from importlib.util import find_spec

package = find_spec("ambula")
if package is None or not package.submodule_search_locations:
    sys.exit("ambula: this Python has no package of that name. Install Ambula again.")
runpy.run_path(f"{package.submodule_search_locations[0]}/_program.py", run_name="__main__")
