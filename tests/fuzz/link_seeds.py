"""Valid traffic for each target of links.cc."""

import random
import struct

RDA_SIGNATURE = bytes.fromhex("8E45584396C9864CAF4A98BBF6C91450")
NOISE = random.Random(0)


def rda(kind, letter):
    def message(kind, body):
        return RDA_SIGNATURE + struct.pack("<II", 24 + len(body), kind) + body

    start = message(1, struct.pack("<Id3d", 3, 1e5, 0.1, 0.1, 0.5) + b"Cz\0x_dir\x007\0")
    marker = struct.pack("<IIIi", 30, 1, 1, -1) + b"Stimulus\0S  7\0"
    samples = struct.pack(f"<12{letter}", *range(12))
    blocks = [message(kind, struct.pack("<III", n, 4, 1) + samples + marker) for n in (1, 2, 4)]
    return start + message(10000, b"") + b"".join(blocks) + message(3, b"")


def nic(flags, extra):
    rows = [[1000 * c + NOISE.randrange(50) for c in range(4)] + extra for _ in range(70)]
    return bytes([3, flags]) + b"".join(struct.pack(f">{len(row)}i", *row) for row in rows)


def ros():
    def text(word):
        return bytes([len(word)]) + word

    def group(labels):
        values = [NOISE.gauss(0, 10) for _ in range(2 * len(labels))]
        head = struct.pack("<II", 2, len(labels)) + text(b"uV") + bytes([len(labels)])
        return (
            head
            + b"".join(map(text, labels))
            + struct.pack(f"<B{len(values)}f", len(values), *values)
        )

    event = struct.pack("<Bdif", 1, 0.1, 781, 1) + text(b"cue")
    groups = group([b"C3", b"1"]) + group([b"EOG"]) + group([b"Status"])
    return b"".join(struct.pack("<III", 100 * n, n, 16) + groups + event for n in (1, 2, 4))


def line():
    states = ["STANDING", "STANDING", "WALKING position_m=0.5", "WALKING", "STOPPING", "FAULT"]
    return "".join(f"{n} OK {state}\n" for n, state in enumerate(states, 2)).encode()


SEEDS = {
    "rda": [rda(2, "h"), rda(4, "f")],
    "nic": [nic(1, []), nic(3, [0]), nic(0, [0, 0, 5])],
    "ros": [ros()],
    "line": [line(), b"2 ERR overcurrent\r\n", b"1 PING\n2 START\n3 STOP\n4 STEP_LEFT\n"],
}
