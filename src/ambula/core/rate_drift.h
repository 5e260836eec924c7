#pragma once

namespace ambula {

// An amplifier's true rate may differ from its stated one by this fraction. A run, the finder of
// lost samples and the check of a stream must agree on it.
inline constexpr double kMaxDrift = 0.003;

}  // namespace ambula
