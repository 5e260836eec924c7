"""Layouts and mishaps that the public files lack, on files made here."""

import runpy
import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

FUZZ = Path(__file__).parents[1] / "fuzz"
session = runpy.run_path(str(FUZZ / "xdf_seeds.py"))["session"]


def means(info):
    return [channel["mean_uv"] for channel in info["channels"]]


def events(info):
    return [(round(event["onset_s"], 3), event["label"]) for event in info["events"]]


def segments(info):
    return [(round(segment["onset_s"], 3), segment["n_samples"]) for segment in info["segments"]]


def warns(info, part):
    return any(part in warning for warning in info["warnings"])


def ros_neuro_gdf(physical_max, n_records, table):
    """Two records of Cz at 4 Hz, holding 0 to 7 uV, with a pointer in place of the unit."""
    top = float(np.finfo("f4").max)
    header = bytearray(b"GDF 2.00".ljust(512, b"\0"))
    struct.pack_into("<H", header, 184, 2)
    struct.pack_into("<qIIH", header, 236, n_records, 1, 1, 1)
    header[256:258], header[352:358] = b"Cz", b"\x90\xe2\x17\xa5\xfd\x7f"
    struct.pack_into("<4d", header, 360, -physical_max, physical_max, -top, top)
    struct.pack_into("<II", header, 472, 4, 16)
    return header + (np.arange(8) * (top / physical_max)).astype("<f4").tobytes() + table


@pytest.mark.parametrize("physical_max", [262144, float(np.finfo("f4").max)])
def test_ros_neuro_floats_and_events(ambula, tmp_path, physical_max):
    table = struct.pack("<If2I2H", 1 | 2 << 8, 4, 0, 5, 781, 781 + 0x8000)
    (tmp_path / "a").write_bytes(ros_neuro_gdf(physical_max, 2, table))
    info = ambula.json("info", tmp_path / "a")
    assert means(info) == pytest.approx([3.5])
    assert events(info) == [(0, "781"), (1, "33549")]


@pytest.mark.parametrize("n_records", [-1, 0, 1, 9])
def test_gdf_of_a_killed_recorder(ambula, tmp_path, n_records):
    (tmp_path / "a").write_bytes(ros_neuro_gdf(262144, n_records, b"cut"))
    info = ambula.json("info", tmp_path / "a")
    assert info["n_samples"] == 8 and warns(info, "unfinished") and not info["events"]


@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_brainvision_as_text(ambula, layout):
    info = ambula.json("info", FUZZ / f"seeds/brainvision/{layout}.vhdr")
    assert [channel["name"] for channel in info["channels"]] == ["C3", "a,b"]
    assert means(info) == pytest.approx([4.125 * 500, 5 if layout == "columns" else 14 / 3])
    assert segments(info) == [(0, 2), (0.008, 2)]
    assert warns(info, "marker file")


def test_brainvision_big_endian(ambula):
    samples = np.fromfile(FUZZ / "seeds/brainvision/binary.eeg", ">i2").reshape(2, 4)
    info = ambula.json("info", FUZZ / "seeds/brainvision/binary.vhdr")
    assert means(info) == pytest.approx(samples.mean(axis=1) * [500, 1])


def test_a_renamed_triple_is_found_by_its_stem(ambula, tmp_path):
    ambula("simulate", "-o", tmp_path / "old.vhdr", "--trials", 1)
    before = ambula.json("info", tmp_path / "old.vhdr")
    for suffix in (".vhdr", ".vmrk", ".eeg"):
        shutil.move(tmp_path / f"old{suffix}", tmp_path / f"new{suffix}")
    ambula("simulate", "-o", tmp_path / "old.vhdr", "--trials", 2, "--person", 2)
    for name in ("new.vhdr", "new.eeg"):
        after = ambula.json("info", tmp_path / name)
        assert (means(after), events(after)) == (means(before), events(before))
        assert warns(after, "renamed")

    ambula.refuses("convert", tmp_path / "new.eeg", tmp_path / "new.vhdr", naming=["lost"])
    with (tmp_path / "new.eeg").open("r+b") as data:
        data.truncate(36 * 4 * 100 + 5)
    cut = ambula.json("info", tmp_path / "new.vhdr")
    assert cut["n_samples"] == 100 and warns(cut, "unfinished")


def test_xdf_clocks_and_streams(ambula, tmp_path):
    path = tmp_path / "a.xdf"
    path.write_bytes(session())
    info = ambula.json("info", path)
    assert means(info) == [29.5] and events(info) == [(2.5, "go"), (3, "781")]
    assert means(ambula.json("info", path, "--stream", "ARM")) == [2000]
    ambula.refuses("info", path, "--stream", "leg", naming=["leg", "'amp'", "'arm'"])


def test_xdf_cut_and_damaged(ambula, tmp_path):
    whole, path = session(), tmp_path / "a.xdf"
    path.write_bytes(whole[: whole.index(struct.pack("<f", 45)) + 2])
    info = ambula.json("info", path)
    assert info["n_samples"] == 45 and warns(info, "footer")

    at = whole.index(struct.pack("<f", 24)) - 1
    path.write_bytes(whole[:at] + b"\x77" + whole[at + 1 :])
    info = ambula.json("info", path)
    assert segments(info) == [(0, 24), (3, 30)] and warns(info, "damaged")


@pytest.mark.parametrize("compress", [False, True])
def test_eeglab_boundaries_epochs_and_cut_files(ambula, tmp_path, compress):
    path = tmp_path / "a.set"
    event = np.array([("go", 3.0), ("boundary", 4.5)], [("type", "O"), ("latency", "O")])
    data = np.arange(2 * 10 * 2.0).reshape(2, 10, 2)
    eeg = {"srate": 10, "nbchan": 2, "pnts": 10, "trials": 2, "data": data, "event": event}
    savemat(path, {"EEG": eeg}, do_compression=compress)
    info = ambula.json("info", path, "--montage", "C3,C4")
    assert means(info) == [9.5, 29.5] and events(info) == [(0.2, "go"), (0.35, "boundary")]
    assert segments(info) == [(0, 4), (0.4, 6), (1, 10)]

    whole = path.read_bytes()
    for at in range(140, len(whole) if compress else 0, 17):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        ambula.refuses("info", path, naming=["damaged"])
    path.write_bytes(whole[:-30])
    ambula.refuses("info", path, naming=["cut short"])
    if not compress:
        path.write_bytes(
            whole.replace(struct.pack("<3i", 2, 10, 2), struct.pack("<3i", 2, 10**9, 2))
        )
        ambula.refuses("info", path, naming=["claims"])
    savemat(path, {"x": 1})
    ambula.refuses("info", path, naming=["EEGLAB"])


def test_openbci_channels_are_eeg(ambula):
    info = ambula.json("info", FUZZ / "seeds/openbci/v6.txt")
    assert [channel["kind"] for channel in info["channels"]] == ["eeg", "eeg"]
    assert info["channels"][1]["n_saturated"] == 8
