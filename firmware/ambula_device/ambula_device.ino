// The device's side of Ambula's line protocol, for an Arduino Uno or Mega. See docs/devices.md.
//
// As it is, it holds one pin high while the device should walk, which lights the board's LED. Put
// your own device into the three functions below. It has only been run in a simulator.
#include <Arduino.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

const unsigned long kBaud = 115200;
const unsigned long kHeartbeatTimeoutMs = 300;
// The pin floats during a reset, so pull it down. The bootloader blinks the LED's pin, so use
// another one for a real device.
const int kWalkPin = 8;
// Connecting it to ground is a fault, which stops the walk. It does not replace an emergency stop
// that cuts the drive by itself.
const int kFaultPin = 2;
const unsigned long kStoppingMs = 1000;

enum State { kStanding, kWalking, kStopping };
// The board may have restarted in mid-walk, so it asks has_come_to_stand() before it says STANDING.
State state = kStopping;
unsigned long stopped_ms = -kStoppingMs;
unsigned long last_line_ms = 0;
char line[32];
size_t line_length = 0;
bool is_line_too_long = false;

// None of these three may wait.
void begin_walking() {
  digitalWrite(kWalkPin, HIGH);
  digitalWrite(LED_BUILTIN, HIGH);
}
void end_walking() {
  digitalWrite(kWalkPin, LOW);
  digitalWrite(LED_BUILTIN, LOW);
}
// Read a sensor here. Ambula trusts the answer.
bool has_come_to_stand() { return millis() - stopped_ms >= kStoppingMs; }

bool has_fault() { return digitalRead(kFaultPin) == LOW; }

void stop() {
  end_walking();
  if (state != kWalking) return;
  state = kStopping;
  stopped_ms = millis();
}

// Returns the reason if the command is refused, and else null.
const char* obey(const char* command) {
  if (strcmp(command, "STOP") == 0) {
    stop();
  } else if (strcmp(command, "START") == 0) {
    if (state != kStanding || has_fault()) return "not possible now";
    state = kWalking;
    begin_walking();
  } else if (strcmp(command, "PING") != 0) {
    return "unknown command";
  }
  return nullptr;
}

// Only a line that is understood counts as a heartbeat, so noise cannot keep a walk going.
void answer() {
  const size_t n_digits = strspn(line, "0123456789");
  if (n_digits == 0 || line[n_digits] != ' ') return;
  line[n_digits] = '\0';
  const char* refusal = obey(line + n_digits + 1);
  Serial.print(line);
  if (refusal != nullptr) {
    Serial.print(" ERR ");
    Serial.print(refusal);
  } else {
    const char* const kStates[] = {"STANDING", "WALKING", "STOPPING"};
    last_line_ms = millis();
    Serial.print(" OK ");
    Serial.print(has_fault() ? "FAULT" : kStates[state]);
  }
  Serial.print('\n');
}

void take(char byte) {
  if (byte == '\n') {
    line[line_length] = '\0';
    if (!is_line_too_long) answer();
    line_length = 0;
    is_line_too_long = false;
  } else if (line_length + 1 == sizeof line) {
    is_line_too_long = true;
  } else if (byte != '\r') {
    line[line_length++] = byte;
  }
}

void setup() {
  pinMode(kWalkPin, OUTPUT);
  pinMode(LED_BUILTIN, OUTPUT);
  pinMode(kFaultPin, INPUT_PULLUP);
  end_walking();
  Serial.begin(kBaud);
  // If loop() ever hangs, the chip restarts, and that lets go of the pin.
  wdt_enable(WDTO_120MS);
}

void loop() {
  wdt_reset();
  if (state == kWalking && (has_fault() || millis() - last_line_ms > kHeartbeatTimeoutMs)) stop();
  if (state == kStopping && has_come_to_stand()) state = kStanding;
  // One byte for each turn, so that a flood of them cannot keep the checks above from running.
  if (Serial.available() > 0) {
    take(Serial.read());
  } else {
    sleep_mode();  // The next byte or the next millisecond wakes it.
  }
}
