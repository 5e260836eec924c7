// Over a real socket, with the test as the device and as the clock.
#include "ambula/core/clock.h"
#include "ambula/core/files.h"
#include "ambula/device/device_server.h"
#include "ambula/device/line_device.h"
#include "ambula/device/supervised_device.h"
#include "support/support.h"

namespace ambula {
namespace {

using enum DeviceState;
using test::refuses;

class LineProtocol : public ::testing::Test {
 protected:
  void SetUp() override {
    Listener listener({"127.0.0.1", 0});
    Connection near = Connection::tcp(parse_endpoint(listener.address()));
    far = listener.accept(5);
    far->write("booting...\r\n1 OK STANDING\r\n", 5);
    device = line_device(std::move(near), {});
    ASSERT_EQ(sent(), "1 PING\n");
  }

  std::string sent() {
    std::string bytes;
    while (far->read(bytes, bytes.empty() ? 1 : 0.01) > 0) continue;
    return bytes;
  }

  DeviceReport after(std::string_view reply, double time_s) {
    far->write(reply, 5);
    sleep_s(0.01);
    return device->poll(time_s);
  }

  std::optional<Connection> far;
  std::unique_ptr<Device> device;
};

TEST_F(LineProtocol, SendsAMovementOnceAndStopUntilItIsAcknowledged) {
  device->send(0, Command::kStart);
  EXPECT_FALSE(device->poll(0.06).is_current);
  device->send(0.07, Command::kStop);
  device->poll(0.13);
  EXPECT_EQ(sent(), "2 START\n3 PING\n4 STOP\n5 STOP\n");
  EXPECT_FALSE(after("2 OK WALKING\n3 OK WALKING\n4 ERR busy\n5 OK STOPP", 0.14).is_current);
  const DeviceReport report = after("ING battery=low position_m=1.5\n", 0.19);
  EXPECT_TRUE(report.state == kStopping && report.is_current && !report.faults.any());
  EXPECT_EQ(device->position_m(), 1.5);
  EXPECT_EQ(sent(), "6 PING\n");
}

TEST_F(LineProtocol, AReplyMayTakeThreeTenthsOfASecond) {
  device->poll(0);
  EXPECT_FALSE(device->poll(0.29).faults.any());
  EXPECT_EQ(device->poll(0.31).faults, Fault::kNoReply);
  EXPECT_FALSE(after("3 OK STANDING\n", 0.32).faults.any());
}

TEST_F(LineProtocol, EveryOddReplyIsAFault) {
  for (int i = 0; i < 6; ++i) device->send(0, Command::kNone);
  EXPECT_EQ(after("2 OK FLYING\n", 0).faults, Fault::kWrongReply);
  EXPECT_EQ(after("2 OK STANDING\n", 0).faults, Fault::kWrongReply);
  EXPECT_EQ(after("3 OK STANDING position_m=nan\n", 0).faults, Fault::kWrongReply);
  EXPECT_EQ(after("5 OK STANDING\n", 0).faults, Fault::kNoReply);
  EXPECT_EQ(after("6 ERR hot\n", 0).faults, Fault::kDeviceFault);
  EXPECT_EQ(device->fault_detail(), "it said '6 ERR hot'");
  EXPECT_EQ(after(std::string(2000, 'x'), 0).faults, Fault::kWrongReply);
}

TEST_F(LineProtocol, ArgumentsGoOnlyToFirmwareThatSaysItReadsThem) {
  EXPECT_FALSE(device->takes_arguments());
  device->poll(0);
  after("2 OK STANDING arguments=1\n", 0.01);
  ASSERT_TRUE(device->takes_arguments());
  device->send_with(0.02, Command::kAssist, "angle_deg=45");
  EXPECT_EQ(sent(), "2 PING\n3 ASSIST angle_deg=45\n");
}

TEST(SupervisedDevice, LeavesArgumentsOffForADeviceThatDoesNotTakeThem) {
  struct Arm : Device {
    void send(double /*time_s*/, Command command) override { heard = to_string(command); }
    void send_with(double /*time_s*/, Command command, std::string_view arguments) override {
      heard = std::string(to_string(command)) + " " + std::string(arguments);
    }
    DeviceReport poll(double /*time_s*/) override { return {.state = kStanding}; }
    bool takes_arguments() const override { return is_new; }
    bool is_new = false;
    std::string heard;
  };
  for (const bool is_new : {false, true}) {
    Arm arm;
    arm.is_new = is_new;
    SupervisedDevice device(arm, {.kind = DeviceKind::kArm});
    device.step(0, {.arming = Arming::kArm});
    device.step(10, {.request = Command::kAssist, .arguments = "angle_deg=45"});
    EXPECT_EQ(arm.heard, is_new ? "ASSIST angle_deg=45" : "ASSIST");
  }
}

TEST(DeviceServer, StopsByItselfWithoutAHeartbeatAndRefusesWhatItCannotDo) {
  DeviceServer server({.start_s = 0}, {}, [](double, std::string_view) {});
  EXPECT_EQ(server.answer(0, "1 ASSIST"), "1 ERR not possible now\n");
  EXPECT_EQ(server.answer(0, "2 START"), "2 OK WALKING position_m=0.000\n");
  EXPECT_EQ(server.answer(0.2, "3 JUMP"), "3 ERR unknown command\n");
  EXPECT_EQ(server.tick(0.29), kWalking);
  EXPECT_EQ(server.tick(0.31), kStopping);
}

TEST(DeviceConfig, RefusesWordsThatCouldBeMistaken) {
  const auto load = [](const std::string& text) {
    write_file(test::scratch_path("device.toml"), text);
    return load_device_config(test::scratch_path("device.toml"));
  };
  EXPECT_EQ(load("[Commands]\nstart = 'WALK 3'").words[Command::kStart], "WALK 3");
  EXPECT_TRUE(refuses([&] { load("[commands]\nSTART = 'STOP'"); }, {"line 2", "shares"}));
  EXPECT_TRUE(refuses([&] { load("[commands]\nPING = \"P\\n9 START\""); }, {"one line"}));
  EXPECT_TRUE(refuses([&] { load("[commands]\nGO = 'x'"); }, {"STEP_LEFT"}));
  EXPECT_TRUE(refuses([&] { load("[states]\nWALKING = 'a b'"); }, {"spaces"}));
}

}  // namespace
}  // namespace ambula
