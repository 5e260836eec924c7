#include "ambula/source/brainflow_source.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <deque>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/json.h"
#include "ambula/core/setting.h"
#include "ambula/io/board_channels.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/montage.h"
#include "ambula/io/table.h"
#include "ambula/net/brainflow_library.h"
#include "ambula/net/connection.h"
#include "ambula/source/stamped_samples.h"

namespace ambula {
namespace {

constexpr double kBufferS = 60;
constexpr double kPollS = 0.004;  // BrainFlow has no call that waits for samples.
constexpr size_t kDescriptionBytes = 1 << 16;

// These numbers are those of BrainFlow's BoardIds.
constexpr int kNoBoard = -100;
constexpr int kPlayback = -3;
constexpr int kStreaming = -2;
constexpr int kSynthetic = -1;
struct Board {
  std::string_view name;
  int number;
};
constexpr auto kBoards = std::to_array<Board>({{"synthetic", kSynthetic},
                                               {"playback", kPlayback},
                                               {"playback-file", kPlayback},
                                               {"streaming", kStreaming},
                                               {"cyton", 0},
                                               {"ganglion", 1},
                                               {"cyton-daisy", 2},
                                               {"ganglion-wifi", 4},
                                               {"cyton-wifi", 5},
                                               {"cyton-daisy-wifi", 6},
                                               {"brainbit", 7},
                                               {"unicorn", 8},
                                               {"freeeeg32", 17},
                                               {"crown", 23},
                                               {"muse-2", 38},
                                               {"muse-s", 39},
                                               {"muse-2016", 41},
                                               {"ganglion-native", 46}});

// BrainFlow's own spelling, such as CYTON_DAISY_BOARD, passes too.
int board_number(const std::string& text) {
  std::string name = lower_case(text);
  std::ranges::replace(name, '_', '-');
  for (const auto& [known, number] : kBoards) {
    if (name == known || name == std::string(known) + "-board") return number;
  }
  const double number = parse_number(text).value_or(NAN);
  if (!(number > kNoBoard && number < 1000) || number != std::floor(number))
    fail("'{}' is no board. Give BrainFlow's number for it, or one of: {}.", text,
         join(each(kBoards, [](const Board& board) { return std::string(board.name); })));
  return static_cast<int>(number);
}

std::string given(const SourceOptions& options, const std::string& name) {
  return options.given.contains(name) ? options.given.at(name) : "";
}

// BrainFlow refuses parameters that lack any of these keys.
std::string parameters_of(const SourceOptions& options, int master_board) {
  const std::string port = given(options, "ip_port");
  const Json json{{"serial_port", given(options, "serial_port")},
                  {"mac_address", given(options, "mac_address")},
                  {"ip_address", given(options, "ip_address")},
                  {"ip_port", port.empty() ? 0 : parse_endpoint(port).port},
                  {"serial_number", given(options, "serial_number")},
                  {"other_info", given(options, "other_info")},
                  {"file", given(options, "board_file")},
                  {"master_board", master_board},
                  {"ip_address_aux", ""},
                  {"ip_address_anc", ""},
                  {"ip_port_aux", 0},
                  {"ip_port_anc", 0},
                  {"ip_protocol", 0},
                  {"file_aux", ""},
                  {"file_anc", ""},
                  {"timeout", 0}};
  return to_text(json);
}

void require(int code) {
  if (code != 0) fail("{}.", brainflow::explain_error(code));
}

Json describe_board(int board) {
  std::string text(kDescriptionBytes, '\0');
  int length = 0;
  require(brainflow::library().get_board_descr(board, brainflow::kDefaultPreset, text.data(),
                                               &length, kDescriptionBytes));
  Json json = Json::parse(text.substr(0, length), nullptr, /*allow_exceptions=*/false);
  for (const char* key : {"eeg_channels", "sampling_rate", "num_rows", "timestamp_channel"}) {
    if (!json.contains(key)) fail("BrainFlow's board {} gives no EEG. Choose another.", board);
  }
  return json;
}

double unix_s() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

class BrainFlowSource : public Source, public DeclaredTypes {
 public:
  // `master` is the board whose rows the stream has. It differs from `board` for a playback.
  BrainFlowSource(int board, int master, const SourceOptions& options)
      : board_(board),
        parameters_(parameters_of(options, board == master ? kNoBoard : master)),
        about_(describe_board(master)),
        name_(about_.value("name", "")),
        eeg_rows_(about_.at("eeg_channels").get<std::vector<size_t>>()),
        losses_(about_.at("sampling_rate"), options.lsl.max_gap_s),
        owes_simulated_mark_(master == kSynthetic) {
    const double rate_hz = about_.at("sampling_rate");
    const std::vector<std::string> names = split(about_.value("eeg_names", ""), ',');
    info_ = {.format = "BrainFlow", .sampling_rate_hz = rate_hz};
    Channel channel = eeg_channel_of_board(name_);
    channel.sampling_rate_hz = rate_hz;
    for (size_t c = 0; c < eeg_rows_.size(); ++c) {
      channel.name = c < names.size() ? names[c] : "";
      info_.channels.push_back(channel);
    }
    types_.assign(eeg_rows_.size(), "EEG");
    if (name_.starts_with("Cyton") &&
        parse_montage(options.reading.montage).names.empty())
      info_.warnings.push_back(fmt::format(
          "These channels' names are BrainFlow's defaults. If the leads sit elsewhere, give {}.",
          setting("montage")));
    require(api_.prepare_session(board_, parameters_.c_str()));
    const int code =
        api_.start_stream(static_cast<int>(kBufferS * rate_hz), "", board_, parameters_.c_str());
    if (code != 0) api_.release_session(board_, parameters_.c_str());
    require(code);
  }

  ~BrainFlowSource() override { api_.release_session(board_, parameters_.c_str()); }

  Pull pull(Arrival& arrival, double timeout_s) override {
    clear(arrival);
    for (const double end_s = steady_s() + timeout_s;; sleep_s(kPollS)) {
      fetch();
      if (const auto last_stamp_s = losses_.take(arrival, steady_s())) {
        const double now_s = unix_s();
        arrival.age_s = now_s - clock_.to_local_s(*last_stamp_s, now_s);
        arrival.clock_offset_s = clock_.offset_s();
        // Its sine waves are no person's EEG, so results on them must be labelled.
        if (std::exchange(owes_simulated_mark_, false))
          arrival.markers.push_back({0, 0, "simulated"});
        take_markers(arrival);
        return Pull::kSamples;
      }
      if (steady_s() >= end_s) return Pull::kNothing;
    }
  }

 private:
  struct Marker {
    size_t sample;
    double code;
  };

  void take_markers(Arrival& arrival) {
    const size_t first = std::exchange(n_taken_, n_taken_ + arrival.block.n_samples());
    for (; !markers_.empty() && markers_.front().sample < n_taken_; markers_.pop_front()) {
      const auto [sample, code] = markers_.front();
      arrival.markers.push_back(
          {(sample - first) / info_.sampling_rate_hz, 0, fmt::format("{}", code)});
    }
  }

  void fetch() {
    int count = 0;
    int code =
        api_.get_board_data_count(brainflow::kDefaultPreset, &count, board_, parameters_.c_str());
    if (code == 0 && count <= 0) return;
    const size_t n_samples = std::max(count, 0);
    table_.resize(n_samples * about_.at("num_rows").get<size_t>());
    if (code == 0)
      code = api_.get_board_data(count, brainflow::kDefaultPreset, table_.data(), board_,
                                 parameters_.c_str());
    if (code != 0) throw LinkLost(brainflow::explain_error(code));
    std::vector<float> frame(eeg_rows_.size());
    for (size_t s = 0; s < n_samples; ++s) {
      const auto value = [&](size_t row) { return table_[row * n_samples + s]; };
      std::optional<double> counter;
      if (about_.contains("package_num_channel")) 
        counter = counter_of_board(name_, value(about_.at("package_num_channel")));
      std::ranges::transform(eeg_rows_, frame.begin(), value);
      losses_.push(frame, value(about_.at("timestamp_channel")), steady_s(), counter);
      const double marker = about_.contains("marker_channel") ? value(about_.at("marker_channel")) : 0;
      if (marker != 0) markers_.push_back({n_fetched_, marker});
      ++n_fetched_;
    }
  }

  const brainflow::Library& api_ = brainflow::library();
  int board_;
  std::string parameters_;
  Json about_;
  std::string name_;
  std::vector<size_t> eeg_rows_;
  LossFinder losses_;
  StreamClock clock_;
  bool owes_simulated_mark_;
  std::vector<double> table_;
  std::deque<Marker> markers_;  // Their samples are still in `losses_`.
  size_t n_fetched_ = 0;
  size_t n_taken_ = 0;
};

// BrainFlow skips each line of another width, and so would play nothing.
void require_columns_of(const std::string& master, const std::string& path) {
  const size_t n_columns = with_context(path, [&] { return read_layout(path).headings.size(); });
  const size_t n_rows = describe_board(board_number(master)).at("num_rows");
  if (n_columns != n_rows)
    fail("{} has {} columns, and {} writes {}. Name the board that recorded it.", path, n_columns,
         setting("master_board", master), n_rows);
}

std::unique_ptr<Source> open_brainflow(const std::string& name, const SourceOptions& options) {
  const int board = board_number(name);
  if (board != kPlayback && board != kStreaming)
    return std::make_unique<BrainFlowSource>(board, board, options);
  const std::string master = given(options, "master_board");
  if (master.empty())
    fail("it passes on another board's samples. Name that board with {}.", setting("master_board"));
  if (const std::string path = given(options, "board_file"); board == kPlayback && !path.empty())
    require_columns_of(master, path);
  return std::make_unique<BrainFlowSource>(board, board_number(master), options);
}

}  // namespace

SourceType brainflow_type() {
  return {
      .scheme = {"brainflow", "BOARD", "BrainFlow", "Board, such as cyton or unicorn"},
      .open = open_brainflow,
      .options = {
          {.name = "serial_port",
           .label = "Board's serial port",
           .help = "For BrainFlow: the port of the board's dongle",
           .placeholder = "Such as /dev/ttyUSB0",
           .kind = SourceOption::Kind::kSerialPort},
          {"mac_address", "Bluetooth address", "For BrainFlow: the board's Bluetooth address",
           "Any"},
          {"serial_number", "Serial number", "For BrainFlow: which of several boards", "Any"},
          {"ip_address", "IP address", "For BrainFlow: the address of a board on Wi-Fi", "None"},
          {"ip_port", "IP port", "For BrainFlow: the port for a board on Wi-Fi", "None"},
          {"other_info", "Other information", "For BrainFlow: its parameter other_info", "None"},
          {.name = "board_file",
           .label = "File to play back",
           .help = "For brainflow:playback: a file that BrainFlow wrote",
           .placeholder = "Path in the study",
           .kind = SourceOption::Kind::kFile},
          {"master_board", "Board that recorded it",
           "For brainflow:playback: the board that recorded it", "None"}}};
}

}  // namespace ambula
