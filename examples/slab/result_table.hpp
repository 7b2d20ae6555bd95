#pragma once

#include <micromacro/io/csv.hpp>

#include "results.hpp"

namespace slab {

/// A CSV file in which a name that ends in "+-" is a result with an error. After all the values,
/// each of those has NAME_error, and NAME_noise, which is 1 if the value is below that.
class ResultTable {
 public:
  /// Results with no answer have no errors, and no columns for them.
  ResultTable(const Results& results, const fs::path& path, std::vector<std::string> columns)
      : file_(path, header(std::move(columns), results.answer.has_value())) {}

  void add(const std::vector<mm::Estimate>& row) {
    numbers_.clear();
    for (const mm::Estimate& entry : row) numbers_.push_back(entry.value);
    for (const std::size_t n : with_errors_)
      numbers_.insert(numbers_.end(), {row.at(n).error, is_noise(row[n]) ? 1.0 : 0.0});
    file_.add(numbers_);
  }

  void commit() { file_.commit(); }

 private:
  std::vector<std::string> header(std::vector<std::string> names, bool has_errors) {
    for (std::size_t n = 0, count = names.size(); n < count; ++n) {
      if (!names[n].ends_with("+-")) continue;
      names[n].resize(names[n].size() - 2);
      if (!has_errors) continue;
      with_errors_.push_back(n);
      names.insert(names.end(), {names[n] + "_error", names[n] + "_noise"});
    }
    return names;
  }

  std::vector<std::size_t> with_errors_;  // the places of those results
  mm::CsvWriter file_;
  std::vector<double> numbers_;
};

}  // namespace slab
