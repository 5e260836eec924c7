// A Python that runs python_host.py, and answers one request at a time.
//
// It has two sockets. On the channel, a request is JSON and bytes, and a reply is an error's text
// and bytes; each begins with the two lengths. The lifeline carries tracebacks of hangs and
// crashes. When it closes, the process ends with all that it started. What it prints goes to
// stderr.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/embedded_file.h"
#include "ambula/core/error.h"
#include "ambula/platform/child.h"

namespace ambula {

// A lab's decoder has failed. what() has its traceback, if there is one.
struct DecoderFailure : InputError {
  DecoderFailure(const std::string& message, bool late) : InputError(message), is_late(late) {}

  bool is_late;  // It has not answered in time, and may still do so.
};

struct Interpreter {
  std::string program = "python3";  // AMBULA_PYTHON overrides it.
  std::vector<std::string> path;    // Further folders to import from.
};

// These are for the whole process, and are thread-safe.
void use_interpreter(Interpreter interpreter);
Interpreter interpreter();

std::span<const EmbeddedFile> python_host();

// Throws an InputError on a system that cannot run a decoder in Python.
void require_python_decoders();

// One thread at a time may use it.
class PythonProcess {
 public:
  // Throws an InputError if the program cannot be started.
  explicit PythonProcess(const std::string& program);
  ~PythonProcess();
  PythonProcess(const PythonProcess&) = delete;
  PythonProcess& operator=(const PythonProcess&) = delete;

  // Sends `parts` as one run of bytes, and returns those of the reply. Throws a DecoderFailure for
  // an error, a death, or no reply within `limit_s`. Until that late reply has come, further
  // requests fail at once.
  std::string ask(std::string_view request, std::span<const std::string_view> parts,
                  double limit_s);

  // It is false if the process is dead, still busy, or belongs to the parent of a fork.
  bool can_answer() const;

 private:
  bool send(std::string_view bytes, double until_s);
  bool receive_reply(double until_s);
  std::string take_report(double until_s);
  [[noreturn]] void give_up(const std::string& why);

  int owner_;
  platform::Child child_;
  std::string reply_;
  double report_patience_s_ = 0;
  std::string lateness_;  // It is set while a reply is overdue.
  std::string ending_;    // It is set once the process is of no more use.
};

}  // namespace ambula
