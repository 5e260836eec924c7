// The names that release 0.1 had here.
namespace ambula {

using Conduct = Behaviour;

}  // namespace ambula
