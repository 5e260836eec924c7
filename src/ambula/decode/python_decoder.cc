#include "ambula/decode/python_decoder.h"

#include <algorithm>
#include <cstring>
#include <deque>
#include <mutex>
#include <nlohmann/json.hpp>

#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"

namespace ambula {
namespace {

constexpr double kMaxStartS = 120;  // It is for imports and pickles, on a slow disk.
constexpr std::string_view kPredict = R"({"do":"predict"})";
constexpr double kWarmUpUv = 5;

// A model's arrays hold doubles. The first here is the count of bytes, and each of the others holds
// six of them as a whole number, which a double keeps exactly.
constexpr size_t kBytesPerValue = 6;
constexpr double kValueLimit = 0x1p48;
constexpr std::array<std::pair<const char*, std::string StoredCode::*>, 3> kArrays{
    {{"code.text", &StoredCode::text},
     {"code.state", &StoredCode::state},
     {"code.packages", &StoredCode::packages}}};

Tensor packed(std::string_view bytes) {
  std::vector<double> values{static_cast<double>(bytes.size())};
  for (size_t first = 0; first < bytes.size(); first += kBytesPerValue) {
    uint64_t number = 0;
    std::memcpy(&number, &bytes[first], std::min(kBytesPerValue, bytes.size() - first));
    values.push_back(static_cast<double>(number));
  }
  return {{values.size()}, std::move(values)};
}

std::string unpacked(const Tensors& tensors, const std::string& name) {
  const std::vector<double>& values = tensors.at(name).values;
  const auto is_in_range = [](double value) { return value >= 0 && value < kValueLimit; };
  if (values.empty() || !std::ranges::all_of(values, is_in_range) ||
      std::ceil(values[0] / kBytesPerValue) + 1 != static_cast<double>(values.size()))
    fail("array '{}' holds no bytes", name);
  std::string bytes;
  for (const double value : std::span(values).subspan(1)) {
    const auto number = static_cast<uint64_t>(value);
    bytes.append(reinterpret_cast<const char*>(&number), kBytesPerValue);
  }
  bytes.resize(static_cast<size_t>(values[0]));
  return bytes;
}

std::string_view bytes_of(Window window) {
  return {reinterpret_cast<const char*>(window.data()), window.size_bytes()};
}

std::string request(const std::string& verb, nlohmann::json fields = {}) {
  fields["do"] = verb;
  return fields.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

nlohmann::json json_of(const DecoderSpec& spec) {
  return {{"shape", {spec.shape.n_samples, spec.shape.n_columns()}},
          {"channels", spec.shape.channels},
          {"sampling_rate_hz", spec.shape.sampling_rate_hz},
          {"n_classes", spec.n_classes}};
}

std::string hash_in(const DecoderSpec& spec) { return join(spec.list(kCodeHashKey)); }

std::string describe_changes(const std::string& then, const std::string& now) {
  const std::vector<std::string> old = split(then, '\n');
  const std::vector<std::string> installed = split(now, '\n');
  std::vector<std::string> changes;
  for (size_t i = 0; i < std::min(old.size(), installed.size()); ++i) {
    if (old[i] != installed[i])
      changes.push_back(fmt::format("{} (here {})", old[i], split_once(installed[i], ' ').second));
  }
  if (changes.empty()) return "";
  return fmt::format("The decoder was trained with {}, and may now decide otherwise. Train again.",
                     name_some(changes));
}

}  // namespace

struct PythonDecoder::Worker {
  Worker(const std::string& program, std::string name) : process(program), kind(std::move(name)) {}

  PythonProcess process;
  std::string kind;  // Names the Python and the file that it has run.
  std::string key;   // That of the StoredCode which it has loaded, if any.
  std::string warning;
};

// Python takes seconds to import its packages, so a worker that is done waits here for the next
// decoder of its kind. That also lets a run start its worker before it opens its source.
class PythonDecoder::Pool {
 public:
  // It is never destroyed, since a thread that hangs may give a worker back during the exit.
  static Pool& get() {
    static Pool* const pool = [] {
      std::atexit([] { get().trim(0); });
      return new Pool;
    }();
    return *pool;
  }

  std::unique_ptr<Worker> take(const std::string& kind, const std::string& key) {
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find_if(idle_, [&](const std::unique_ptr<Worker>& worker) {
      return worker->kind == kind && worker->key == key && worker->process.can_answer();
    });
    if (found == idle_.end()) return nullptr;
    std::unique_ptr<Worker> worker = std::move(*found);
    idle_.erase(found);
    return worker;
  }

  void give_back(std::unique_ptr<Worker> worker) {
    constexpr size_t kMostIdle = 4;
    if (!worker || !worker->process.can_answer()) return;
    trim(kMostIdle - 1);
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(worker));
  }

 private:
  void trim(size_t n_kept) {
    std::vector<std::unique_ptr<Worker>> ending;  // They end after the lock is released.
    const std::scoped_lock lock(mutex_);
    for (; idle_.size() > n_kept; idle_.pop_front()) ending.push_back(std::move(idle_.front()));
  }

  std::mutex mutex_;
  std::deque<std::unique_ptr<Worker>> idle_;
};

const DecoderType& python_decoder() {
  static const DecoderType type{.name = "python",
                                .default_bands_hz = {{8, 30}},
                                .options = {kMaxDecisionS, kMaxFitS},
                                .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
                                  return std::make_unique<PythonDecoder>(spec);
                                },
                                .lists = {kCodeHashKey},
                                .is_network = true};
  return type;
}

std::string StoredCode::key() const { return sha256_of(text) + sha256_of(state); }

StoredCode stored_code(const Tensors& weights) {
  StoredCode code;
  for (const auto& [name, field] : kArrays) code.*field = unpacked(weights, name);
  return code;
}

PythonDecoder::PythonDecoder(DecoderSpec spec) : spec_(std::move(spec)) {}

PythonDecoder::~PythonDecoder() { Pool::get().give_back(std::move(worker_)); }

std::string PythonDecoder::ask(std::string_view request, std::span<const std::string_view> parts,
                               double limit_s) const {
  try {
    return worker_->process.ask(request, parts, limit_s);
  } catch (const DecoderFailure& failure) {
    throw DecoderFailure(fmt::format("{}: {}", spec_.name, failure.what()), failure.is_late);
  }
}

void PythonDecoder::take_worker(const std::string& text, const std::string& file,
                                const std::string& key) {
  const Interpreter python = interpreter();
  const std::string kind = join(std::array{python.program, file, sha256_of(text)}, "\n");
  worker_ = Pool::get().take(kind, key);
  if (worker_) return;
  worker_ = std::make_unique<Worker>(python.program, kind);
  try {
    ask(request("open", {{"file", file}, {"path", python.path}}),
        std::array<std::string_view, 1>{text}, kMaxStartS);
    if (!loaded_) return;
    const std::string installed =
        ask(request("versions"), std::array<std::string_view, 1>{loaded_->packages}, kMaxStartS);
    worker_->warning = describe_changes(loaded_->packages, installed);
    ask(request("load", {{"spec", json_of(spec_)}}),
        std::array<std::string_view, 1>{loaded_->state}, kMaxStartS);
    worker_->key = key;
    warm_up();
  } catch (const DecoderFailure& failure) {
    const std::string warning = std::exchange(worker_, nullptr)->warning;
    throw DecoderFailure(failure.what() + (warning.empty() ? "" : "\n" + warning), false);
  }
}

std::string PythonDecoder::start() {
  if (!worker_ && loaded_) {
    const std::string key = loaded_->key();
    require_code_allowed(key, fmt::format("This model's decoder, {},", spec_.name));
    // The file has no folder here, so that training finds out if the model would need one.
    take_worker(loaded_->text, spec_.name.substr(kPythonPrefix.size()), key);
  } else if (!worker_) {
    const CodeFile file = kept_code(hash_in(spec_));
    require_code_allowed(file.sha256, "The decoder " + spec_.name);
    take_worker(file.text, file.path, "");
  }
  return worker_->warning;
}

// Many libraries set themselves up at their first prediction, which no live decision can wait for.
void PythonDecoder::warm_up() {
  Random random(0);
  std::vector<float> noise(spec_.shape.n_samples * spec_.shape.n_columns());
  for (float& uv : noise) uv = static_cast<float>(kWarmUpUv * random.normal());
  try {
    ask(kPredict, std::array{bytes_of(noise)},
        std::max(kMaxDecisionS.of(spec_), kMaxDecisionS.default_value));
  } catch (const DecoderFailure&) {
    if (!worker_->process.can_answer()) throw;  // Noise is no EEG, so it may be refused.
  }
}

void PythonDecoder::fit(std::span<const Example> examples, const FitOptions& options) {
  const std::vector<size_t> labels = each(examples, &Example::label);
  if (distinct(labels).size() < spec_.n_classes)
    fail("{}: a class has no window to learn from. Record more trials.", spec_.name);
  if (loaded_ || (worker_ && !worker_->process.can_answer())) worker_.reset();
  loaded_.reset();
  start();
  const auto seed = static_cast<uint32_t>(options.seed);  // NumPy takes 32 bits.
  ask(request("fit", {{"spec", json_of(spec_)}, {"labels", labels}, {"seed", seed}}),
      each(examples, [](const Example& example) { return bytes_of(example.window); }),
      kMaxFitS.of(spec_));
  warm_up();
}

void PythonDecoder::predict(Window window, std::span<double> probabilities) {
  if (!worker_) start();
  const std::string reply = ask(kPredict, std::array{bytes_of(window)}, kMaxDecisionS.of(spec_));
  if (reply.size() != probabilities.size_bytes())
    throw DecoderFailure(spec_.name + ": Its answer is garbled.", false);
  std::memcpy(probabilities.data(), reply.data(), reply.size());
}

Tensors PythonDecoder::save() const {
  const StoredCode code =
      loaded_ ? *loaded_
              : StoredCode{kept_code(hash_in(spec_)).text, ask(request("save"), {}, kMaxStartS),
                           ask(request("packages"), {}, kMaxStartS)};
  if (!loaded_) allow_code(code.key());  // It comes from code that was allowed.
  Tensors tensors;
  for (const auto& [name, field] : kArrays) tensors.arrays[name] = packed(code.*field);
  return tensors;
}

void PythonDecoder::load(const Tensors& tensors) {
  StoredCode code = stored_code(tensors);
  if (sha256_of(code.text) != hash_in(spec_)) fail("its code does not match its recipe's hash");
  Pool::get().give_back(std::move(worker_));
  loaded_ = std::move(code);
}

}  // namespace ambula
