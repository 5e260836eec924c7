"""Usage: ros2_messages.py FOLDER. Run it with build/venv-ros2/bin/python.

Builds the Python package ros2neuro_msgs in FOLDER, with ROS 2's own generators. The definitions are
the .msg files of ROS 1, which have the same fields, so nothing comes from the plugin's IDL.
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

os.environ["AMENT_PREFIX_PATH"] = sys.prefix

import numpy as np
from rosidl_generator_c.cli import GenerateC
from rosidl_generator_py.cli import GeneratePython
from rosidl_typesupport_c.cli import GenerateCTypesupport
from rosidl_typesupport_fastrtps_c.cli import GenerateFastRTPSCTypesupport

NAME = "ros2neuro_msgs"
ROS = Path(sys.prefix)
DEFINITIONS = Path(__file__).resolve().parents[2] / "ros/rosneuro_msgs/msg"

os.chdir(sys.argv[1])
Path("msg").mkdir()
for path in DEFINITIONS.iterdir():
    Path("msg", path.name).write_text(path.read_text().replace("Header h", "std_msgs/Header h"))
package = Path(NAME).resolve()
for generator in (
    GenerateC("c"),
    GenerateFastRTPSCTypesupport("fastrtps_c"),
    GenerateCTypesupport("c", typesupport_implementations=["rosidl_typesupport_fastrtps_c"]),
    GeneratePython("py", typesupport_implementations=["rosidl_typesupport_c"]),
):
    generator.generate(NAME, list(map(str, Path("msg").iterdir())), [ROS / "share"], package)

# The C++ sources compile fastest as one.
Path("all.cpp").write_text("".join(f'#include "{path}"\n' for path in package.rglob("*.cpp")))
folders = [".", ROS / "include", *ROS.glob("include/*"), np.get_include()]
libraries = ["fastcdr", "rcutils", "rosidl_runtime_c", "rosidl_typesupport_fastrtps_c"] + [
    f"{used}__rosidl_{part}"
    for used in ("std_msgs", "builtin_interfaces")
    for part in ("generator_c", "generator_py", "typesupport_fastrtps_c")
]
subprocess.run(
    ["gcc", "-w", "-shared", "-fPIC", "all.cpp", *package.rglob("*.c")]
    + [f"-I{folder}" for folder in (*folders, sysconfig.get_path("include"))]
    + [f"-L{ROS}/lib", *(f"-l{name}" for name in libraries), "-lstdc++"]
    + ["-o", package / f"{NAME}_s__rosidl_typesupport_c.so"],
    check=True,
)
