// The names that release 0.1 had here.
namespace ambula {

using SweepPoint = ThresholdScore;

}  // namespace ambula
