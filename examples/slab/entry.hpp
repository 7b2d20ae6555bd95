#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "support/names.hpp"

namespace slab {

/// The word that stands for a table in a case file.
inline constexpr const char* a_table = "a table";

/// One setting as the user wrote it, in a case file or as a flag.
struct Entry {
  std::string key;
  std::vector<std::string> words;
  /// Such as "reed.toml, line 4".
  std::string where;
  /// What a table holds. Then its words only stand for it in messages.
  std::vector<Entry> parts = {};

  /// Throws InvalidInput, with the place, the key, the value and what it must be.
  [[noreturn]] void refuse(const std::string& allowed) const;

  [[nodiscard]] std::vector<double> numbers(const std::string& allowed) const;
  [[nodiscard]] double number(double least, double most) const;
  [[nodiscard]] double finite() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] std::int64_t whole(std::int64_t least, std::int64_t most) const;
  [[nodiscard]] bool truth() const;
  [[nodiscard]] bool is(const std::string& word) const;

  template <std::regular T>
  [[nodiscard]] T choice(const support::Names<T>& names) const {
    std::string allowed;
    for (const auto& [name, value] : names) {
      if (is(name)) return value;
      allowed += (allowed.empty() ? "one of " : ", ") + name;
    }
    refuse(allowed);
  }
};

/// The settings of the whole slab, of one region or of one table.
struct Entries {
  std::string where;
  std::vector<Entry> list = {};

  [[nodiscard]] const Entry* find(const std::string& key) const;
  /// What the table of that key holds; nothing if there is none.
  [[nodiscard]] Entries table(const std::string& key) const;
};

/// All that one case file, or one command line, says.
struct Document {
  Entries slab;
  std::vector<Entries> regions = {};
  /// Where it may not mean what it was taken for.
  std::vector<std::string> doubts = {};
  /// Where the paths in it start.
  std::filesystem::path folder = {};
};

/// A name in lower case, trimmed, with '_' for each '-' or space in it.
std::string canonical(const std::string& name);

/// Looks for decimal commas in a list, given with a space after each comma that had one. It refuses
/// what is likely to hold them, and adds to `doubts` what may.
void check_commas(const std::string& where, const std::string& key, const std::string& list,
                  std::vector<std::string>& doubts);

/// What to add to a message about text that may hold a decimal comma.
std::string comma_hint(const std::string& text);

}  // namespace slab
