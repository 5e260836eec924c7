"""Small EEGLAB data sets, in MATLAB's version 5. Version 7.3 is parsed by the HDF5 library."""

import io

import numpy as np
from scipy.io import savemat

SAMPLES = np.arange(24, dtype=np.float32).reshape(2, 12)


def saved(variables, compress=False):
    file = io.BytesIO()
    savemat(file, variables, do_compression=compress)
    return file.getvalue()


def data_set(data, trials=1):
    event_type = [("type", "O"), ("latency", "O"), ("duration", "O")]
    return {
        "srate": 100.0,
        "nbchan": 2.0,
        "pnts": 12.0 / trials,
        "trials": float(trials),
        "data": data,
        "chanlocs": np.array([("Cz", "EEG"), ("VEOG", "EOG")], [("labels", "O"), ("type", "O")]),
        "event": np.array([("move", 2.0, 3.0), ("boundary", 6.5, 1.0), (7, 9.0, 0)], event_type),
    }


def seeds():
    return {
        "inline": saved({"EEG": data_set(SAMPLES)}),
        "compressed": saved({"EEG": data_set(SAMPLES)}, compress=True),
        "epochs": saved(data_set(SAMPLES.reshape(2, 6, 2).astype(np.int16), trials=2)),
        "pair": saved({"EEG": data_set("case.fdt")}) + b"\n@@next file@@\n" + SAMPLES.tobytes(),
    }
