import sys

import numpy as np
from safetensors.numpy import save_file

save_file(
    {"double": np.arange(6.0).reshape(2, 3), "float": np.array([0.5, -2], np.float32)},
    sys.argv[1],
    metadata={"note": "µV"},
)
