"""Writes small recordings as other programs do. The fuzzers start from them too."""

import struct
from datetime import UTC, datetime

import mne
import numpy as np
from scipy.io import savemat

NAMES = ["C3", "Cz", "C4"]


def noise(n_samples, n_channels=3, seed=0):
    """Microvolts, [channel, sample]."""
    return 10 * np.random.default_rng(seed).standard_normal((n_channels, n_samples))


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


def matlab_layouts(n_samples=200):
    """Each holds noise() in NAMES at 100 Hz, with class 1 at sample 10 and class 2 at sample 20."""
    samples, names = noise(n_samples), np.array(NAMES, object)
    marker = np.zeros(n_samples)
    marker[[10, 20]] = 1, 2
    one_cell = np.empty(1, object)
    one_cell[0] = samples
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
        "plain": {"my_eeg": samples, "Fs": 100, "channels": names, "marker": marker},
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
    if target == "bci2000":
        lists = "S list ChannelNames= 2 C3 C%7a % //\r\nS list SourceChGain= { a b } 1mV 2 //\r\n"
        for kind in (np.int16, np.float32):
            states = {"Running": (1, np.ones(12)), "StimulusCode": (16, np.arange(12) // 3)}
            yield write_bci2000(folder / "a.dat", noise(12, 2).astype(kind), states, lists)
    if target == "openvibe":
        yield write_openvibe(folder / "a.ov", noise(8), [0, 1], [(0.01, 769)])
    if target == "matlab":
        for variables in matlab_layouts(24).values():
            for is_compressed in (False, True):
                savemat(folder / "a.mat", variables, do_compression=is_compressed)
                yield folder / "a.mat"
