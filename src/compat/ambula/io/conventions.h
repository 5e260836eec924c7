// The names that release 0.1 had here.
namespace ambula {

inline std::unique_ptr<RecordingReader> apply_conventions(
    std::unique_ptr<RecordingReader> as_in_file, const ReadOptions& options) {
  return apply_conventions(std::move(as_in_file), options, nullptr);
}

inline std::vector<float> settle_channels(RecordingInfo& info, const ReadOptions& options) {
  return settle_channels(info, {}, options).scales;
}

}  // namespace ambula
