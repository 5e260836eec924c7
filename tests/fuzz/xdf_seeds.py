"""Writes small XDF files, as seeds and for the tests of the program."""

import struct

BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")


def length(count):
    return struct.pack("<BB", 1, count) if count < 256 else struct.pack("<BI", 4, count)


def chunk(tag, content):
    return length(2 + len(content)) + struct.pack("<H", tag) + content


def header(stream, name, kind, rate, form, labels=("Cz",), unit="microvolts"):
    channels = "".join(f"<channel><label>{n}</label><unit>{unit}</unit></channel>" for n in labels)
    xml = (
        f"<info><name>{name}</name><type>{kind}</type><channel_count>{len(labels)}</channel_count>"
        f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    return chunk(2, struct.pack("<I", stream) + xml.encode())


def samples(stream, stamped_values):
    body = b"".join(
        (b"\0" if t is None else struct.pack("<Bd", 8, t)) + v for t, v in stamped_values
    )
    return chunk(3, struct.pack("<I", stream) + length(len(stamped_values)) + body)


def session(n_seconds=6, footer=True):
    """Cz counts its samples at 10 Hz, on a clock 500 s behind. A marker comes at sample 25."""
    parts = [
        b"XDF:",
        header(1, "cues", "Markers", 0, "string"),
        header(2, "amp", "EEG", 10, "float32"),
    ]
    parts += [
        header(3, "arm", "EMG", 10, "int16", unit="-3"),
        header(4, "codes", "Stim", 0, "int32"),
    ]
    for second in range(n_seconds):
        stamps = [100 + second, *[None] * 9]
        parts += [
            chunk(4, struct.pack("<Idd", 2, 100 + second, 500.2 if second == 3 else 500)),
            samples(2, [(t, struct.pack("<f", 10 * second + s)) for s, t in enumerate(stamps)]),
            samples(3, [(t, struct.pack("<h", 2)) for t in stamps]),
            chunk(5, BOUNDARY),
        ]
    parts += [samples(1, [(602.5, length(2) + b"go")]), samples(4, [(603, struct.pack("<i", 781))])]
    return b"".join(parts) + (chunk(6, struct.pack("<I", 2)) if footer else b"")


def seeds():
    return {"whole": session(), "unfinished": session(2, footer=False)}
