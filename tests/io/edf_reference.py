import os
import sys

import mne
import numpy as np
from safetensors.numpy import save_file

raw = mne.io.read_raw_edf(
    os.environ["AMBULA_TEST_DATA"] + "/eegmmidb/S004/S004R06.edf", verbose="error"
)
events = raw.annotations
arrays = {
    "samples_uv": np.ascontiguousarray(raw.get_data().T * 1e6),
    "event_times_s": np.column_stack([events.onset, events.duration]),
}
save_file(arrays, sys.argv[1], metadata={"labels": "".join(events.description)})
