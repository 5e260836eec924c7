// Recognises the CSV files of particular programs by their headings. See docs/formats.md.
#pragma once

#include <set>

#include "ambula/io/formats/signal_table.h"

namespace ambula {

// Fills in what a vendor's layout says of `table`: its rate, its counter and its events. Returns
// the columns that this accounts for, which are then no channels.
std::set<size_t> apply_vendor_layout(SignalTable& table);

}  // namespace ambula
