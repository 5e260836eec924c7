// The names that release 0.1 had here.
namespace ambula {

inline std::map<uint32_t, XdfStream> index_xdf(const InputFile& file,
                                               std::vector<std::string>& warnings) {
  return index_xdf(file, 0, warnings);
}

}  // namespace ambula
