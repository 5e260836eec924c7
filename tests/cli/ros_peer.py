"""ROS nodes on Debian's rospy, which share no code with Ambula. Run it with /usr/bin/python3.

amplifier FILE.vhdr   publishes a float32 recording as ROS-Neuro's acquisition would
h3 [FAULT]            a simulated H3 with its driver; it prints each command that the driver acts
                      on, and each new status. The time-out is ROS's parameter, as in the driver
panel [BUTTON]        the vendor's panel: it repeats the command of its BUTTON every 10 ms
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
    folder.parent.name: [folder] for folder in Path(__file__).resolve().parents[2].glob("ros/*/msg")
}
FRAMES_PER_S = 16
COMMAND_TOPIC = "/h3/task_controller/command"
STOP_GAIT, RIGHT_STEP, LEFT_STEP, REGAIN_COMMAND, GIVE_COMMAND = 0, 23, 24, 51, 52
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
    """The exoskeleton itself, which walks until it is told to stop."""

    NAMES = {0: "STANDING", 13: "STOPPING", 16: "SEATED", 17: "LEFT", 18: "RIGHT", 22: "FAILED"}

    def __init__(self) -> None:
        self.status, self.until_s = 0, float("inf")

    @property
    def is_walking(self) -> bool:
        return 1 <= self.status <= 10

    def become(self, status: int, duration_s: float = float("inf")) -> None:
        if status != self.status:
            print(self.NAMES.get(status, "WALKING"), flush=True)
        self.status, self.until_s = status, time.monotonic() + duration_s

    def obey(self, command: int) -> None:
        if command == STOP_GAIT and "misses a stop" in faults:
            faults.remove("misses a stop")
        elif command == STOP_GAIT and self.is_walking:
            self.become(13, 1.5)
        elif 1 <= command <= 10 and (self.is_walking or self.status == 0):
            self.become(command)
        elif command in (RIGHT_STEP, LEFT_STEP) and self.status == 0:
            self.become(18 if command == RIGHT_STEP else 17, 0.5)

    def move_on(self) -> None:
        if "seated" in faults or "joint" in faults:
            self.become(16 if "seated" in faults else 22)
        elif time.monotonic() > self.until_s:
            self.become(0)


class TaskController:
    """Behaves as docs/ros.md says that Technaid's does. It begins under the app's command."""

    def __init__(self, machine: H3, timeout_s: float) -> None:
        self.machine, self.timeout_s = machine, timeout_s
        self.owner = "app"  # Or "ros", or "nobody" while it ends a walk for the app.
        self.newest: int | None = None
        self.forwarded: int | None = None
        self.has_heard, self.checked_s = False, time.monotonic()

    def hear(self, message: genpy.Message) -> None:
        self.newest, self.has_heard = message.command, True

    def has_timed_out(self) -> bool:
        if time.monotonic() - self.checked_s < self.timeout_s:
            return False
        had_heard, self.has_heard, self.checked_s = self.has_heard, False, time.monotonic()
        return not had_heard

    def cycle(self) -> None:
        command, has_timed_out = self.newest, self.has_timed_out()
        if self.owner == "app" and command == REGAIN_COMMAND:
            self.owner = "ros"
        if self.owner == "ros":
            if command == GIVE_COMMAND or (has_timed_out and self.machine.is_walking):
                print(command if command == GIVE_COMMAND else "TIMEOUT", flush=True)
                self.owner = "nobody"
            elif command != self.forwarded:
                print(command, flush=True)
                self.forwarded = command
                self.machine.obey(command)
        if self.owner == "nobody":
            self.machine.obey(STOP_GAIT)
            if not self.machine.is_walking and self.machine.status != 13:
                self.owner = "app"


def h3():
    machine, State = H3(), message_class("h3_msgs/State")
    driver = TaskController(machine, rospy.get_param(f"{COMMAND_TOPIC}_timeout", 3.0))
    states = rospy.Publisher("/h3/robot_states", State, queue_size=100)
    Command = message_class("h3_msgs/TaskCommand")
    rospy.Subscriber(COMMAND_TOPIC, Command, driver.hear, tcp_nodelay=True)
    ready("ros:h3")
    state = State()
    for count in every(0.01):
        machine.move_on()
        driver.cycle()
        if count % 2:
            continue
        state.header.stamp = rospy.Time.from_sec(time.time() - 3600)  # Another computer's clock.
        state.status = machine.status
        state.command_app = int(driver.owner == "app" or "app" in faults)
        state.connection_status = int("unplugged" not in faults)
        state.joint_control_type = [7] * 5 + [3 if "torque" in faults else 7]
        if "stale" not in faults:
            state.runtime_sec, state.runtime_csec = divmod(count % 6000, 100)
        states.publish(state)


def panel() -> None:
    Command = message_class("h3_msgs/TaskCommand")
    commands = rospy.Publisher(COMMAND_TOPIC, Command, queue_size=1, tcp_nodelay=True)
    ready(COMMAND_TOPIC)
    for _ in every(0.01):
        for button in faults.copy():
            commands.publish(Command(command=int(button)))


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
    {"amplifier": amplifier, "h3": h3, "panel": panel, "listen": listen}[sys.argv[1]]()
