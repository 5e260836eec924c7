#include "support/checkout.h"

namespace ambula::test {

std::string checkout_path(const std::string& relative) { return AMBULA_CHECKOUT "/" + relative; }

}  // namespace ambula::test
