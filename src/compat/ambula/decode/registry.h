// The names that release 0.1 had here.
namespace ambula {

bool is_network(const DecoderType& type);  // It is defined in decode/old_traits.cc.

}  // namespace ambula
