#include "ambula/decode/python_process.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <system_error>

#include "ambula/core/clock.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

using platform::Direction;
using platform::Link;

// The traceback of a hang is asked for after this share of the limit, so that it is at hand then.
constexpr double kTraceShare = 0.75;
constexpr double kEndingPatienceS = 2;
// The working folder is taken off the path, since a stray file there must not be imported.
constexpr const char* kBootstrap =
    "import sys; sys.path[:] = filter(None, sys.path); import os; "
    "exec(compile(os.environ.pop('AMBULA_HOST'), '<string>', 'exec'))";

using Lengths = std::array<uint64_t, 2>;

std::mutex interpreter_mutex;
Interpreter usual_interpreter;

bool await(Link& link, Direction direction, double until_s) {
  constexpr double kLongestPollS = 1000;
  do {
    if (link.await(direction, std::min(until_s - steady_s(), kLongestPollS))) return true;
  } while (steady_s() < until_s);
  return false;
}

// Returns false once the other end has closed.
bool append_from(Link& link, std::string& bytes) {
  std::array<char, 1 << 16> buffer;
  const platform::Transfer received = link.read_some(buffer);
  bytes.append(buffer.data(), received.n_bytes);
  return received.failure.empty();
}

}  // namespace

void use_interpreter(Interpreter interpreter) {
  const std::scoped_lock lock(interpreter_mutex);
  usual_interpreter = std::move(interpreter);
}

Interpreter interpreter() {
  const char* named = std::getenv("AMBULA_PYTHON");
  const std::scoped_lock lock(interpreter_mutex);
  const bool is_other = named != nullptr && *named != 0 && named != usual_interpreter.program;
  return is_other ? Interpreter{named} : usual_interpreter;
}

void require_python_decoders() {
  if (platform::kIsWindows)
    fail("Ambula for Windows runs no decoder in Python. Use a built-in one, or Ambula for Linux.");
}

PythonProcess::PythonProcess(const std::string& program) : owner_(platform::process_id()) {
  require_python_decoders();
  try {
    child_ = platform::start_child({program, "-uc", kBootstrap},
                                   "AMBULA_HOST=" + std::string(python_host()[0].text));
  } catch (const std::system_error& error) {
    fail("The Python '{}' cannot be started: {}. Name one with NumPy in AMBULA_PYTHON.", program,
         error.code().message());
  }
}

PythonProcess::~PythonProcess() {
  if (owner_ != platform::process_id()) return;
  child_.lifeline->end_writing();
  take_report(steady_s() + kEndingPatienceS);
  platform::kill_child(child_.id);  // This is for a guard that was itself stopped or killed.
}

bool PythonProcess::can_answer() const {
  return owner_ == platform::process_id() && ending_.empty() && lateness_.empty() &&
         !await(*child_.channel, Direction::kRead, 0);
}

std::string PythonProcess::ask(std::string_view request, std::span<const std::string_view> parts,
                               double limit_s) {
  if (!ending_.empty()) throw DecoderFailure(ending_, false);
  if (!lateness_.empty() && !receive_reply(0)) throw DecoderFailure(lateness_, true);
  lateness_.clear();
  reply_.clear();
  report_patience_s_ = std::min(kEndingPatienceS, (1 - kTraceShare) * limit_s);

  const double began_s = steady_s();
  const double until_s = began_s + limit_s;
  Lengths lengths{request.size(), 0};
  for (const std::string_view part : parts) lengths[1] += part.size();
  const auto send_part = [&](std::string_view part) { return send(part, until_s); };
  const std::string head(reinterpret_cast<const char*>(lengths.data()), sizeof lengths);
  if (!send_part(head + std::string(request)) || !std::ranges::all_of(parts, send_part))
    give_up(fmt::format("It took in nothing for {:g} s.", limit_s));

  if (!receive_reply(began_s + kTraceShare * limit_s)) {
    take_report(0);  // An earlier traceback would mislead.
    child_.lifeline->write_some("?");
    if (!receive_reply(until_s)) {
      lateness_ = fmt::format("It gave no answer within {:g} s.{}", limit_s, take_report(0));
      throw DecoderFailure(lateness_, true);
    }
    take_report(0);
  }
  std::memcpy(lengths.data(), reply_.data(), sizeof lengths);
  if (lengths[0] > 0) throw DecoderFailure(reply_.substr(sizeof lengths, lengths[0]), false);
  return reply_.substr(sizeof lengths);
}

bool PythonProcess::send(std::string_view bytes, double until_s) {
  while (!bytes.empty()) {
    const platform::Transfer sent = child_.channel->write_some(bytes);
    if (!sent.failure.empty()) give_up("Its process has ended.");
    bytes.remove_prefix(sent.n_bytes);
    if (sent.n_bytes == 0 && !await(*child_.channel, Direction::kWrite, until_s)) return false;
  }
  return true;
}

bool PythonProcess::receive_reply(double until_s) {
  const auto is_whole = [&] {
    Lengths lengths{};
    if (reply_.size() < sizeof lengths) return false;
    std::memcpy(lengths.data(), reply_.data(), sizeof lengths);
    return reply_.size() - sizeof lengths >= lengths[0] + lengths[1];
  };
  while (!is_whole()) {
    if (!await(*child_.channel, Direction::kRead, until_s)) return false;
    if (!append_from(*child_.channel, reply_)) give_up("Its process has ended.");
  }
  return true;
}

// Returns what has come on the lifeline, without the host's own frames. Each line begins with a
// line break.
std::string PythonProcess::take_report(double until_s) {
  std::string bytes;
  while (await(*child_.lifeline, Direction::kRead, until_s) && append_from(*child_.lifeline, bytes))
    continue;
  std::string report;
  for (const std::string& line : split(bytes, '\n')) {
    if (line.empty() || line.starts_with("File \"<string>\"") || line.starts_with("Extension mod"))
      continue;
    report += (line.starts_with("File ") ? "\n  " : "\n") + line;
  }
  return report;
}

void PythonProcess::give_up(const std::string& why) {
  ending_ = why + take_report(steady_s() + report_patience_s_);
  child_.lifeline->end_writing();
  throw DecoderFailure(ending_, false);
}

}  // namespace ambula
