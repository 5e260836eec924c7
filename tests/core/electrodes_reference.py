import sys

import mne
import numpy as np
from safetensors.numpy import save_file

positions = mne.channels.make_standard_montage("spherical_1010").get_positions()["ch_pos"]
save_file({name: xyz / np.linalg.norm(xyz) for name, xyz in positions.items()}, sys.argv[1])
