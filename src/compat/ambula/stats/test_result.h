// The names that release 0.1 had here.
namespace ambula {

using Tested = OptionalTestResult;

}  // namespace ambula
