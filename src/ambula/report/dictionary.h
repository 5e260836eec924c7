// The data dictionary, which says what each column of the tables for other programs means.
#pragma once

#include <span>
#include <string>

#include "ambula/report/table.h"

namespace ambula::report {

// Returns the dictionary without rows. Its columns are table, column, unit and description.
Table table_of_meanings();

// Adds a row for each of a table's columns. One that Ambula does not define has the description "".
void describe_columns(const std::string& table, std::span<const std::string> columns,
                      Table& dictionary);

}  // namespace ambula::report
