"""Usage: ros2_peer.py FILE.vhdr WORD...

A node on ROS 2's own rclpy and Fast DDS, which share no code with Ambula. Run it with
build/venv-ros2/bin/python, and with the package of ros2_messages.py on PYTHONPATH.

amplifier   publishes the float32 recording as ros2neuro's acquisition would
device      is the device of examples/ros2_device.py, which prints each new state
listen      prints Ambula's predictions, events and commands as JSON
rival       publishes commands too

Any other word, here or as a line on stdin, is a habit or a fault of the amplifier.
"""

import array
import configparser
import json
import runpy
import sys
import threading
import time
from pathlib import Path

import rclpy
from rclpy.duration import Duration
from rclpy.qos import qos_profile_sensor_data
from ros2neuro_msgs.msg import NeuroEvent, NeuroFrame, NeuroOutput
from std_msgs.msg import String

FRAMES_PER_S = 16
COMMANDS = "/exoskeleton/command"
words = set(sys.argv[2:])


def amplifier(node):
    path = Path(sys.argv[1])
    header = configparser.ConfigParser()
    header.read_string(path.read_text().split("\n", 1)[1])
    names = [entry.split(",")[0] for entry in header["Channel Infos"].values()]
    rate_hz = round(1e6 / header.getfloat("Common Infos", "SamplingInterval"))
    values = array.array("f", path.with_suffix(".eeg").read_bytes())
    n_samples = rate_hz // FRAMES_PER_S
    n_values = n_samples * len(names)
    quality = qos_profile_sensor_data if "best-effort" in words else 1
    frames = node.create_publisher(NeuroFrame, "/neurodata", quality)
    events = node.create_publisher(NeuroEvent, "/events/bus", 10)
    frame = NeuroFrame(sr=rate_hz)
    for group, labels, unit in (
        (frame.eeg, names, "uV"),
        (frame.exg, ["sens1"], "mV"),
        (frame.tri, ["trigger:1"], ""),
    ):
        group.info.nsamples, group.info.nchannels = n_samples, len(labels)
        group.info.stride, group.info.labels, group.info.unit = 4 * len(labels), labels, unit
    frame.exg.data = [0.5] * n_samples
    while frames.get_subscription_count() == 0:
        time.sleep(0.01)
    time.sleep(0.3)  # The subscriber may find the publisher a moment later.
    began_s, began = time.monotonic(), node.get_clock().now()
    for count in range(1, len(values) // n_values):
        time.sleep(max(0, began_s + count / FRAMES_PER_S - time.monotonic()))
        frame.eeg.data = values[(count - 1) * n_values : count * n_values - ("short" in words)]
        frame.tri.data = [count] * n_samples
        # The stamp is the time of the frame's last sample.
        frame.header.stamp = (began + Duration(seconds=(count * n_samples - 1) / rate_hz)).to_msg()
        if "uncounted" not in words:
            frame.neuroheader.seq = 100 + count + 3 * ("skip" in words)
        if count == 2 * FRAMES_PER_S + 1:
            event = NeuroEvent(event=786)
            event.header.stamp = (began + Duration(seconds=1.75)).to_msg()
            events.publish(event)
        if words & {"pedal", "old pedal"}:
            event = NeuroEvent(event=7)
            age_s = 5 * ("old pedal" in words)
            event.header.stamp = (node.get_clock().now() - Duration(seconds=age_s)).to_msg()
            events.publish(event)
        frames.publish(frame)


def listen(node):
    def show(**fields):
        print(json.dumps(fields | {"heard_s": time.monotonic()}), flush=True)

    def show_output(output):
        show(
            seq=output.neuroheader.seq,
            soft=list(output.softpredict.data),
            hard=list(output.hardpredict.data),
            names=output.softpredict.info.labels,
            classes=list(output.decoder.classes),
        )

    node.create_subscription(NeuroOutput, "/ambula/neuroprediction", show_output, 100)
    node.create_subscription(NeuroEvent, "/events/bus", lambda e: show(event=e.description), 100)
    node.create_subscription(String, COMMANDS, lambda line: show(line=line.data), 100)


def read_words():
    for line in sys.stdin:
        words.add(line.strip())


rclpy.init()
peer = rclpy.create_node("peer")
threading.Thread(target=read_words, daemon=True).start()
if "amplifier" in words:
    threading.Thread(target=amplifier, args=[peer], daemon=True).start()
if "device" in words:
    runpy.run_path(str(Path(__file__).parents[2] / "examples/ros2_device.py"))["Exoskeleton"](peer)
if "listen" in words:
    listen(peer)
if "rival" in words:
    peer.create_publisher(String, COMMANDS, 1)
print("Ready at ros2", file=sys.stderr, flush=True)
rclpy.spin(peer)
