"""Writes small recordings as other programs do. The fuzzers start from them too."""

import ctypes
import ctypes.util
import struct
from datetime import UTC, datetime

import mne
import numpy as np
from scipy.io import savemat

NAMES = ["C3", "Cz", "C4"]


def noise(n_samples, n_channels=3, seed=0):
    """Microvolts, [channel, sample]."""
    return 10 * np.random.default_rng(seed).standard_normal((n_channels, n_samples))


def cues_on_samples(info):
    """The stored sample and the label of each event in `info --json`, but for joins and pauses."""
    cues = []
    for event in info["events"]:
        onset_s, rate_hz = event["onset_s"], info["sampling_rate_hz"]
        begun = [one for one in info["segments"] if one["onset_s"] <= onset_s + 0.5 / rate_hz]
        *before, segment = begun or info["segments"][:1]
        within = round((onset_s - segment["onset_s"]) * rate_hz)
        assert within < segment["n_samples"] or segment is info["segments"][-1], "It is in a gap."
        if not event["label"].endswith(("boundary", "New Segment/")):
            cues.append((sum(one["n_samples"] for one in before) + within, event["label"]))
    return cues


def raw(n_samples=1280, first_sample=0, dated=True):
    """At 128 Hz, with an EOG, a long name, a bad channel and an empty trigger channel."""
    names = [*NAMES, "the left eye's vertical EOG", "STI 014"]
    info = mne.create_info(names, 128, [*["eeg"] * 3, "eog", "stim"])
    volts = np.vstack([1e-6 * noise(n_samples, 4), np.zeros(n_samples)])
    recording = mne.io.RawArray(volts, info, first_samp=first_sample, verbose="error")
    recording.info["bads"] = ["Cz"]
    if dated:
        recording.set_meas_date(datetime(2024, 3, 1, 10, tzinfo=UTC))
    return recording


def write_bci2000(path, stored, states, parameters=""):
    """`stored` is [channel, sample]. `states` maps a name to its bits and its values."""
    definitions, first_bit, packed = "", 0, np.zeros(stored.shape[1], np.uint64)
    for name, (n_bits, values) in states.items():
        definitions += f"{name} {n_bits} 0 {first_bit // 8} {first_bit % 8}\r\n"
        packed |= np.asarray(values, np.uint64) << np.uint64(first_bit)
        first_bit += n_bits
    n_bytes = first_bit // 8 + 1
    header = (
        f"BCI2000V= 1.1 HeaderLen= ###### SourceCh= {len(stored)} StatevectorLen= {n_bytes} "
        f"DataFormat= {stored.dtype.name}\r\n[ State Vector Definition ] \r\n{definitions}"
        "[ Parameter Definition ] \r\n"
        f"Source:Signal%20Properties float SamplingRate= 256Hz 256Hz 1 % // fs\r\n{parameters}\r\n"
    )
    frames = [
        frame.tobytes() + int(bits).to_bytes(n_bytes, "little")
        for frame, bits in zip(stored.T, packed, strict=True)
    ]
    path.write_bytes(header.replace("######", f"{len(header):6}").encode() + b"".join(frames))
    return path


def write_bdf(path, status, rate_hz):
    """As BioSemi's recorder does. Cz holds each sample's index."""
    fixed = [("BIOSEMI", 167), ("01.03.24", 8), ("10.00.00", 8), (768, 8), ("24BIT", 44)]
    header = "".join(f"{value:<{width}}" for value, width in fixed)
    header += f"{len(status) // rate_hz:<8}{1:<8}{2:<4}{'Cz':16}{'Status':176}{'uV':8}{'Boolean':8}"
    for value in (-(2**23), 2**23 - 1, -(2**23), 2**23 - 1):
        header += 2 * f"{value:<8}"
    header += 160 * " " + 2 * f"{rate_hz:<8}" + 64 * " "
    records = np.array([np.arange(len(status)), status], "<i4").reshape(2, -1, rate_hz, 1)
    samples = records.view("u1")[..., :3].swapaxes(0, 1)
    path.write_bytes(b"\xff" + header.encode() + samples.tobytes())
    return path


def node(identifier, *parts):
    """An EBML node, with the longest form of both of its numbers."""
    content = b"".join(part.to_bytes(8) if isinstance(part, int) else part for part in parts)
    return b"\0\x40" + identifier.to_bytes(8) + b"\x01" + len(content).to_bytes(7) + content


def write_openvibe(path, samples, starts_s, stimulations):
    """At 128 Hz. `samples` is [channel, sample], in one buffer for each of `starts_s`."""

    def buffer(stream, start_s, content):
        index, start = node(0x30A56D8AB9C12238, stream), int(start_s * 2**32)
        parts = index, node(0x093E6A0AC5A9467B, start), node(0x8D4B0BE87051265C, content)
        return node(0x2E60AD1887A29BDF, *parts)

    def dimension(size, labels=()):
        names = [node(0x00153E40190227E0, label.encode()) for label in labels]
        return node(0x0000E3C03A7D5141, node(0x001302F736D8438A, size), *names)

    pieces = np.split(samples, len(starts_s), axis=1)
    matrix = node(0x0072F5607ED2CBED, dimension(3, NAMES), dimension(pieces[0].shape[1]))
    rate = node(0x007855DE3748D375, node(0x00141C430C37006B, 128))
    content = b"\x1a\x45\xdf\xa3\x97\x42\x82\x94OpenViBE_Stream_File"
    content += buffer(0, 0, node(0x002B395F108ADFAE, rate, matrix))
    for start_s, piece in zip(starts_s, pieces, strict=True):
        values = node(0x0012066308FBC165, node(0x00B18C10427D098C, piece.tobytes()))
        content += buffer(0, start_s, node(0x00CF210102375310, values))
    for time_s, code in stimulations:
        fields = node(0x006FA5DB4BAC31E9, code), node(0x00B866D814DA5374, int(time_s * 2**32))
        one = node(0x006DEABE7FC05A20, node(0x0016EAC629FBCAA1, *fields))
        content += buffer(1, time_s, node(0x00CF210102375310, one))
    path.write_bytes(content)
    return path


def write_xdf(path, stamps_s, markers, rate_hz=128):
    """Channel 0 holds each sample's index. `markers` is a list of stamps and labels."""

    def chunk(tag, stream, content):
        return b"\x04" + struct.pack("<IHI", len(content) + 6, tag, stream) + content

    def header(stream, kind, n_channels, rate, value_format):
        fields = (
            f"<name>{kind}</name><type>{kind}</type><channel_count>{n_channels}</channel_count>"
        )
        fields += f"<nominal_srate>{rate}</nominal_srate><channel_format>{value_format}"
        return chunk(2, stream, f"<info>{fields}</channel_format></info>".encode())

    def samples(stream, stamped):
        values = b"".join(b"\x08" + struct.pack("<d", stamp) + value for stamp, value in stamped)
        return chunk(3, stream, b"\x04" + struct.pack("<I", len(stamped)) + values)

    content = (
        b"XDF:" + header(1, "EEG", 2, rate_hz, "float32") + header(2, "Markers", 1, 0, "string")
    )
    content += samples(1, [(t, struct.pack("<ff", s, s % 7)) for s, t in enumerate(stamps_s)])
    content += samples(2, [(t, bytes([1, len(text)]) + text.encode()) for t, text in markers])
    path.write_bytes(content + chunk(6, 1, b"<info/>"))
    return path


def cells(*values):
    array = np.empty(len(values), object)
    for index, value in enumerate(values):
        array[index] = value
    return array


def structs(**fields):
    """A struct array, with a list of values for each field."""
    array = np.empty(len(next(iter(fields.values()))), [(name, object) for name in fields])
    for name, values in fields.items():
        array[name] = cells(*values)
    return array


def save_as_mat_7_3(path, variables, compress=False):
    """SciPy writes version 5 only, so matio copies the variables from that."""
    savemat(path.with_suffix(".v5"), variables)
    matio, pointer = ctypes.CDLL(ctypes.util.find_library("matio")), ctypes.c_void_p
    matio.Mat_Open.restype = matio.Mat_CreateVer.restype = matio.Mat_VarReadNext.restype = pointer
    old = pointer(matio.Mat_Open(bytes(path.with_suffix(".v5")), 0))
    new = pointer(matio.Mat_CreateVer(bytes(path), None, 0x0200))
    while variable := pointer(matio.Mat_VarReadNext(old)):
        assert matio.Mat_VarWrite(new, variable, int(compress)) == 0
        matio.Mat_VarFree(variable)
    matio.Mat_Close(old)
    matio.Mat_Close(new)


def matlab_layouts(n_samples=200):
    """Each holds noise() in NAMES at 100 Hz, with class 1 at sample 10 and class 2 at sample 20."""
    samples, names = noise(n_samples), np.array(NAMES, object)
    marker = np.zeros(n_samples)
    marker[[10, 20]] = 1, 2
    one_cell = cells(samples)
    header = {"SampleRate": 100, "Label": np.array(NAMES), "PhysDim": "uV"}
    trials = {"fs": 100, "clab": names, "pos": [11, 21]}
    return {
        "openvibe": {
            "samples": samples.T,
            "samplingFreq": 100,
            "channelNames": names,
            "sampleTime": 5 + np.arange(n_samples) / 100,
            "stims": [[5.1, 1, 0], [5.2, 2, 0]],
        },
        "biosig": {"s": samples.T, "h": {**header, "EVENT": {"POS": [11, 21], "TYP": [1, 2]}}},
        "graz": {"s": samples.T, "HDR": {**header, "TRIG": [11, 21], "Classlabel": [1, 2]}},
        "berlin": {
            "cnt": np.round(10 * samples.T).astype(np.int16),
            "nfo": {"fs": 100, "clab": names},
            "mrk": {"pos": [11, 21], "y": [1, 2]},
        },
        "berlin toolbox": {"cnt": {"x": samples.T, **trials}, "mrk": {**trials, "y": np.eye(2)}},
        "bnci": {
            "data": np.array(
                [{"X": samples.T, "fs": 100, "channels": names, "trial": [11, 21], "y": [1, 2]}]
            )
        },
        "fieldtrip": {
            "data": {"trial": one_cell, "fsample": 100, "label": names},
            "event": {"sample": [11, 21], "value": [1, 2]},
        },
        "fieldtrip stretch": {
            "data": {
                **{"hdr": {"Fs": 100}, "trial": one_cell, "label": names},
                **{"time": cells(np.arange(n_samples) / 100), "sampleinfo": [501, 500 + n_samples]},
                "cfg": {"previous": {"event": structs(sample=[7, 511, 521], value=[9, 1, 2])}},
            }
        },
        "fieldtrip resampled": {
            "data": {
                **{"hdr": {"Fs": 4000}, "trial": one_cell, "label": names, "fsample": 100},
                "time": cells(3 + np.arange(n_samples) / 100),
                "cfg": {"event": structs(sample=[12401, 12801], value=[1, 2])},
            }
        },
        "openbmi": {
            "EEG_MI_train": {
                **{"smt": np.zeros((n_samples, 2, 3)), "x": samples.T, "fs": 100, "chan": names},
                **{"t": [11, 21], "y_dec": [1, 2], "y_logic": np.eye(2)},
            }
        },
        "berlin channels": {
            **{f"ch{c + 1}": np.round(10 * samples[c]).astype(np.int16) for c in (2, 0, 1)},
            "dat": {"fs": 100, "clab": names, "resolution": [0.1] * 3},
            "mrk": {"time": [100, 200], "y": np.eye(2)},
        },
        "a vector for each electrode": {
            **dict(zip(NAMES, samples, strict=True)),
            "fs": "100 Hz",
            "marker": marker,
        },
        "bci2000": {
            "signal": np.round(50 * samples.T + 7).astype(np.int16),
            "states": {"Running": np.ones(n_samples), "StimulusCode": marker},
            "parameters": {
                "SamplingRate": {"Value": cells("100Hz")},
                "ChannelNames": {"Value": names},
                "SourceChGain": {"Value": cells("0.02", "0.02muV", "0.00002mV")},
                "SourceChOffset": {"Value": cells("7", "7", "7")},
            },
        },
        "beside a shorter signal": {
            "a": {"eeg": samples[:, :-2], "fs": 50, "mrk": {"pos": [2, 3], "y": [5, 6]}},
            "b": {"eeg": samples, "fs": 100, "channels": names, "marker": marker},
        },
        "simulink": {"y": samples[:, None], "Fs": 100, "channels": names, "marker": marker},
        "plain": {"my_eeg": samples, "Fs": 100, "channels": names, "marker": marker},
    }


def matlab_trial_layouts(n_samples=50):
    """Each holds noise() in NAMES at 100 Hz, in four trials of the classes 1, 2, 2 and 1."""
    trials = np.array(np.split(noise(4 * n_samples), 4, axis=1))
    names, codes = np.array(NAMES, object), [1, 2, 2, 1]
    about = {"fs": 100, "channels": names}
    firsts = 1 + 1000 * np.arange(4)
    fieldtrip = {"trial": cells(*trials), "label": names, "fsample": 100}
    one_hot = np.eye(2)[:, np.subtract(codes, 1)]
    return {
        "mne": {"X": trials, "y": codes, **about},
        "eeglab": {"data": trials.transpose(1, 2, 0), "labels": cells(*"1221"), **about},
        "berlin": {"epo": {"x": trials.T, "y": one_hot, **about}},
        "openbmi": {"smt": {"x": trials.transpose(2, 0, 1), "y_dec": codes, **about}},
        "keras": {"X": trials[..., None], "Y": one_hot.T, **about},
        "graz": {
            "y_test": [7] * 4,
            "x_train": trials.T,
            "x_test": trials.T[1:],
            "y_train": codes,
            **about,
        },
        "cells": {"trials": cells(*trials), "labels": codes, **about},
        "structs": {"trials": structs(eeg=trials, label=codes), **about},
        "fieldtrip": {"data": {**fieldtrip, "trialinfo": np.c_[codes, [9] * 4]}},
        "fieldtrip events": {
            "data": {**fieldtrip, "sampleinfo": np.c_[firsts, firsts + n_samples - 1]},
            "event": structs(sample=[*firsts, 900], value=[*codes, 9]),
        },
        "runs with their markers": {
            "cnt": cells(*({"x": trial.T, **about} for trial in trials)),
            "mrk": cells(*({"time": 0, "y": code} for code in codes)),
        },
    }


def small(target, folder):
    """Yields files of a few kilobytes for the fuzzer of that name."""
    if target == "fif":
        for kind in ("single", "short"):
            recording = raw(24, first_sample=5)
            recording.set_annotations(mne.Annotations([0, 0.1], [0.05, 0], ["a:b", "BAD_x"]))
            path = folder / f"{kind}_raw.fif"
            recording.save(path, fmt=kind, buffer_size_sec=0.1, overwrite=True, verbose="error")
            yield path
        recording.save(folder / "a_raw.fif.gz", overwrite=True, verbose="error")
        yield folder / "a_raw.fif.gz"
        events = [[8, 0, 1], [20, 0, 2]]
        flags = {"baseline": None, "reject_by_annotation": False, "verbose": "error"}
        epochs = mne.Epochs(recording, events, {"a": 1, "b": 2}, -0.02, 0.03, **flags)
        epochs.save(folder / "a-epo.fif", overwrite=True, verbose="error")
        yield folder / "a-epo.fif"
    if target == "bci2000":
        lists = "S list ChannelNames= 2 C3 C%7a % //\r\nS list SourceChGain= { a b } 1mV 2 //\r\n"
        for kind in (np.int16, np.float32):
            states = {"Running": (1, np.ones(12)), "StimulusCode": (16, np.arange(12) // 3)}
            states["StimulusBegin"] = (1, np.arange(12) % 3 != 1)
            yield write_bci2000(folder / "a.dat", noise(12, 2).astype(kind), states, lists)
    if target == "openvibe":
        yield write_openvibe(folder / "a.ov", noise(8), [0, 1], [(0.01, 769)])
        yield write_openvibe(
            folder / "a.ov", noise(6)[:, [0, 1, 2, 3, 2, 3, 4, 5]], [0, 2 / 128], []
        )
    if target == "edf":
        yield write_bdf(folder / "a.bdf", np.repeat([0x10000, 1, 0x10002, 0], 4), 8)
    layouts = [*matlab_layouts(24).values(), *matlab_trial_layouts(6).values()]
    for index, variables in enumerate(layouts):
        if target == "matlab":
            savemat(folder / "a.mat", variables, do_compression=index % 4 == 0)
            yield folder / "a.mat"
        if target == "matlab73":
            save_as_mat_7_3(folder / "a.mat", variables, compress=index % 4 == 0)
            yield folder / "a.mat"
    if target == "events":
        savemat(folder / "a.mat", {"h": matlab_layouts(24)["biosig"]["h"]})
        yield folder / "a.mat"
