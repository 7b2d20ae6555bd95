#pragma once

#include <micromacro/io/csv.hpp>

#include "common.hpp"

namespace slab {

/// A CSV file in which a name that ends in "+-" is a result with an error. After all the values,
/// each of those has NAME_error, and NAME_noise, which is 1 if the value is below that.
class ResultTable {
 public:
  ResultTable(const fs::path& path, const std::vector<std::string>& columns)
      : file_(path, header(columns)) {
    for (std::size_t n = 0; n < columns.size(); ++n) {
      if (columns[n].ends_with("+-")) with_errors_.push_back(n);
    }
  }

  void add(const std::vector<mm::Estimate>& row) {
    numbers_.clear();
    for (const mm::Estimate& entry : row) numbers_.push_back(entry.value);
    for (const std::size_t n : with_errors_)
      numbers_.insert(numbers_.end(), {row.at(n).error, is_noise(row[n]) ? 1.0 : 0.0});
    file_.add(numbers_);
  }

  void commit() { file_.commit(); }

 private:
  static std::vector<std::string> header(const std::vector<std::string>& columns) {
    std::vector<std::string> names = columns;
    for (std::size_t n = 0; n < columns.size(); ++n) {
      if (!columns[n].ends_with("+-")) continue;
      const std::string name = names[n] = columns[n].substr(0, columns[n].size() - 2);
      names.insert(names.end(), {name + "_error", name + "_noise"});
    }
    return names;
  }

  mm::CsvWriter file_;
  std::vector<std::size_t> with_errors_;
  std::vector<double> numbers_;
};

}  // namespace slab
