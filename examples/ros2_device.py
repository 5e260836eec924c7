"""A device for `ambula run --device ros2:/exoskeleton`, as a ROS 2 node. See docs/ros2.md.

It keeps the rules of the line protocol, and only prints what it would do. To drive a real device,
fill in `set_walking`, and answer with the state that the device's own sensors report.
"""

import contextlib
import time

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from std_msgs.msg import String

LONGEST_SILENCE_S = 0.3
WATCHDOG_PERIOD_S = 0.01
QUEUE_SIZE = 10


class Exoskeleton:
    def __init__(self, node: Node, name: str = "/exoskeleton") -> None:
        self.is_walking = False
        self.last_line_s = time.monotonic()
        self.replies = node.create_publisher(String, f"{name}/reply", QUEUE_SIZE)
        node.create_subscription(String, f"{name}/command", self.answer, QUEUE_SIZE)
        node.create_timer(WATCHDOG_PERIOD_S, self.stop_after_silence)

    def set_walking(self, is_walking: bool) -> None:
        if is_walking != self.is_walking:
            print("WALKING" if is_walking else "STANDING", flush=True)
        self.is_walking = is_walking

    def answer(self, line: String) -> None:
        self.last_line_s = time.monotonic()
        sequence, _, command = line.data.partition(" ")
        if command != "PING":
            # A command that this device does not know stops it too.
            self.set_walking(command == "START")
        if command in ("PING", "START", "STOP"):
            reply = "OK WALKING" if self.is_walking else "OK STANDING"
        else:
            reply = "ERR unknown command"
        self.replies.publish(String(data=f"{sequence} {reply}"))

    def stop_after_silence(self) -> None:
        if time.monotonic() - self.last_line_s > LONGEST_SILENCE_S - WATCHDOG_PERIOD_S:
            self.set_walking(False)


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("exoskeleton")
    device = Exoskeleton(node)
    try:
        with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
            rclpy.spin(node)
    finally:
        device.set_walking(False)


if __name__ == "__main__":
    main()
