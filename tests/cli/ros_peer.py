"""ROS nodes on Debian's rospy, which share no code with Ambula. Run it with /usr/bin/python3.

amplifier FILE.vhdr   publishes a float32 recording as ROS-Neuro's acquisition would
h3 [FAULT]            a simulated H3, which prints each new command and status
listen                prints Ambula's predictions and events as JSON
md5                   prints the sums of the definitions in ros/

The first two take the name of a fault on stdin.
"""

import array
import configparser
import itertools
import json
import sys
import threading
import time
from pathlib import Path

import genmsg
import genpy.dynamic
import rospy

DEFINITIONS = {
    folder.parent.name: [folder] for folder in Path(__file__).parents[2].glob("ros/*/msg")
}
FRAMES_PER_S = 16
faults = set(sys.argv[2:])


def message_class(name, edit=lambda text: text):
    folders = DEFINITIONS | {"std_msgs": ["/usr/share/std_msgs/msg"]}
    context = genmsg.MsgContext.create_default()
    spec = genmsg.load_msg_by_type(context, name, folders)
    genmsg.load_depends(context, spec, folders)
    return genpy.dynamic.generate_dynamic(name, edit(genmsg.compute_full_text(context, spec)))[name]


def ready(address):
    def read_faults():
        for line in sys.stdin:
            faults.add(line.strip())

    threading.Thread(target=read_faults, daemon=True).start()
    print(f"Ready at {address}", file=sys.stderr, flush=True)


def every(period_s):
    began_s = time.monotonic()
    for count in itertools.count(1):
        time.sleep(max(0, began_s + count * period_s - time.monotonic()))
        yield count


def amplifier():
    path = Path(sys.argv[2])
    header = configparser.ConfigParser()
    header.read_string(path.read_text().split("\n", 1)[1])
    names = [entry.split(",")[0] for entry in header["Channel Infos"].values()]
    rate_hz = round(1e6 / header.getfloat("Common Infos", "SamplingInterval"))
    values = array.array("f", path.with_suffix(".eeg").read_bytes())
    n_samples = rate_hz // FRAMES_PER_S
    n_values = n_samples * len(names)

    # The tag v1.0.0 of ROS-Neuro lacks a field.
    lacking = "NeuroHeader neuroheader\n" if "v1" in faults else ""
    Frame = message_class("rosneuro_msgs/NeuroFrame", lambda text: text.replace(lacking, ""))
    Event = message_class("rosneuro_msgs/NeuroEvent")
    frames = rospy.Publisher("/neurodata", Frame, queue_size=100)
    events = rospy.Publisher("/events/bus", Event, queue_size=100)
    frame = Frame(sr=rate_hz)
    for group, labels, unit in (
        (frame.eeg, names, "uV"),
        (frame.exg, ["sens1"], "mV"),
        (frame.tri, ["trigger:1"], ""),
    ):
        group.info.nsamples, group.info.nchannels = n_samples, len(labels)
        group.info.stride, group.info.labels, group.info.unit = 4 * len(labels), labels, unit
    frame.exg.data = [0.5] * n_samples
    ready("ros:/neurodata")
    while frames.get_num_connections() == 0:
        time.sleep(0.01)
    for count in every(1 / FRAMES_PER_S):
        frame.eeg.data = values[(count - 1) * n_values : count * n_values]
        if len(frame.eeg.data) < n_values:
            return
        frame.header.stamp = rospy.Time.from_sec(time.time() - 1 / FRAMES_PER_S)
        if not lacking:
            frame.neuroheader.seq = 100 + count + 3 * ("skip" in faults)
        frame.tri.data = [count] * n_samples
        if "short" in faults:
            frame.eeg.data.pop()
        if "relabel" in faults:
            frame.eeg.info.labels = names[::-1]
        if count == 2 * FRAMES_PER_S + 1:
            event = Event(event=786)
            event.header.stamp = frame.header.stamp - rospy.Duration(0.25)
            events.publish(event)
        frames.publish(frame)


class H3:
    """It begins under its app's command, and stops a walk that is not repeated for a second."""

    NAMES = {0: "STANDING", 13: "STOPPING", 16: "SEATED", 17: "LEFT", 18: "RIGHT", 22: "FAILED"}

    def __init__(self):
        self.lock = threading.Lock()
        self.status, self.until_s, self.app, self.last_command = 0, 0, 1, None

    def become(self, status, duration_s=float("inf")):
        if status != self.status:
            print(self.NAMES.get(status, "WALKING"), flush=True)
        self.status, self.until_s = status, time.monotonic() + duration_s

    def obey(self, message):
        with self.lock:
            command = message.command
            if command != self.last_command or command in (23, 24):
                print(command, flush=True)
            self.last_command = command
            is_walking = 1 <= self.status <= 10
            if command in (51, 52):
                self.app = int(command == 52 or "app" in faults)
            elif self.app:
                return
            elif command == 0 and is_walking:
                self.become(13, 1.5)
            elif 1 <= command <= 10 and (is_walking or self.status == 0):
                self.become(command, 1)
            elif command in (23, 24) and self.status == 0:
                self.become(18 if command == 23 else 17, 0.5)

    def move_on(self):
        with self.lock:
            if "seated" in faults or "joint" in faults:
                self.become(16 if "seated" in faults else 22)
            elif 1 <= self.status <= 10 and time.monotonic() > self.until_s:
                print("TIMEOUT")
                self.become(13, 1.5)
            elif time.monotonic() > self.until_s:
                self.become(0)


def h3():
    machine, State = H3(), message_class("h3_msgs/State")
    states = rospy.Publisher("/h3/robot_states", State, queue_size=100)
    Command = message_class("h3_msgs/TaskCommand")
    rospy.Subscriber("/h3/task_controller/command", Command, machine.obey, tcp_nodelay=True)
    ready("ros:h3")
    state = State()
    for count in every(0.02):
        machine.move_on()
        state.header.stamp = rospy.Time.from_sec(time.time() - 3600)  # Another computer's clock.
        state.status, state.command_app = machine.status, machine.app
        state.connection_status = int("unplugged" not in faults)
        state.joint_control_type = [7] * 5 + [3 if "torque" in faults else 7]
        if "stale" not in faults:
            state.runtime_sec, state.runtime_csec = divmod(2 * count % 6000, 100)
        states.publish(state)


def listen():
    lock = threading.Lock()

    def tell(message):
        if hasattr(message, "event"):
            fields = {"event": message.event, "description": message.description}
        else:
            fields = {
                "seq": message.neuroheader.seq,
                "soft": message.softpredict.data,
                "hard": message.hardpredict.data,
                "names": message.softpredict.info.labels,
                "classes": message.decoder.classes,
            }
        with lock:
            print(json.dumps(fields), flush=True)

    topic = sys.argv[2] if len(sys.argv) > 2 else "/ambula/neuroprediction"
    rospy.Subscriber(topic, message_class("rosneuro_msgs/NeuroOutput"), tell)
    rospy.Subscriber("/events/bus", message_class("rosneuro_msgs/NeuroEvent"), tell)
    ready(topic)
    threading.Event().wait()


if sys.argv[1] == "md5":
    names = [
        f"{name}/{p.stem}" for name, (folder,) in DEFINITIONS.items() for p in folder.iterdir()
    ]
    print(json.dumps({name: message_class(name)._md5sum for name in names}))
else:
    rospy.init_node(sys.argv[1], anonymous=True, disable_signals=True, disable_rosout=True)
    {"amplifier": amplifier, "h3": h3, "listen": listen}[sys.argv[1]]()
