#pragma once

#include <toml++/toml.h>

#include <cerrno>
#include <fstream>
#include <utility>

#include "entry.hpp"

namespace slab {

/// A file that is too large to be a case is refused unread.
inline std::string read_case_bytes(const fs::path& path) {
  constexpr std::size_t most = std::size_t{1} << 20U;
  std::ifstream file(path, std::ios::binary);
  std::string bytes(most + 1, '\0');
  file.read(bytes.data(), std::ssize(bytes));
  if (!file.is_open() || file.bad()) {
    support::cannot("read", path, std::generic_category().message(errno));
  }
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  if (bytes.size() > most) {
    refuse({path.string(), " is too large: a case file may have ", most, " bytes at most"});
  }
  return bytes;
}

class CaseReader {
 public:
  CaseReader(const std::string& bytes, std::string name)
      : name_(std::move(name)), text_(plain_text(bytes)) {
    const std::u32string letters = letters_of(bytes);
    for (std::size_t from = 0; from < text_.size(); from += lines_.back().size() + 1) {
      lines_.push_back(text_.substr(from, text_.find('\n', from) - from));
      originals_.push_back(letters.substr(from, lines_.back().size()));
    }
  }

  [[nodiscard]] Document read() try {
    require_shallow();
    return document(toml::parse(text_));
  } catch (const toml::parse_error& error) {
    report(error);
  }

 private:
  /// toml++ goes one call deeper for each part of a dotted key, with no limit. So count every dot
  /// that could part a key: one that neither ends a number nor stands beside another.
  void require_shallow() const {
    constexpr int most = 2000;  // not critical: no real case comes near it
    int dots = 0;
    for (std::size_t n = 0; n < lines_.size(); ++n) {
      std::string_view line = lines_[n];
      if (line.find('#') < line.find_first_of("\"'")) line = line.substr(0, line.find('#'));
      for (std::size_t at = line.find('.'); at < line.size(); at = line.find('.', at + 1)) {
        const std::size_t next = line.find_first_not_of("0123456789_e+- \t", at + 1);
        const bool ends_number = next == std::string::npos ||
                                 std::string_view(",]}#").find(line[next]) != std::string::npos;
        if (ends_number || line[at + 1] == '.' || ++dots <= most) continue;
        refuse({name_, ", line ", n + 1, ": the keys have too many dotted parts: a file may have ",
                most, " at most"});
      }
    }
  }

  [[noreturn]] void report(const toml::parse_error& error) const {
    std::string line(line_of(error.source()));
    line = line.substr(0, std::min<std::size_t>(line.find('#'), 80));
    const std::string hint = comma_hint(line);
    refuse({where(error.source()), ": cannot read '", line, "': ", error.description(),
            hint.empty() ? ". A line must be like epsilon = 0.5, left = \"vacuum\", "
                           "times = [1, 2] or [[region]]"
                         : hint});
  }

  [[nodiscard]] Document document(const toml::table& table) {
    Document result{{name_}};
    for (const auto& [key, node] : table) {
      if (key != "region") {
        result.slab.list.push_back(entry(key, node));
        continue;
      }
      if (!node.is_array_of_tables()) {
        refuse({where(key.source()), ": each region must begin with the line [[region]]"});
      }
      for (const toml::node& region : *node.as_array()) {
        Entries& entries = result.regions.emplace_back(Entries{where(region.source())});
        for (const auto& [name, value] : *region.as_table()) {
          entries.list.push_back(entry(name, value));
        }
      }
    }
    result.doubts = std::move(doubts_);
    result.folder = fs::path(name_).parent_path();
    return result;
  }

  [[nodiscard]] std::string where(const toml::source_region& source) const {
    return text({name_, ", line ", source.begin.line});
  }

  [[nodiscard]] std::string_view line_of(const toml::source_region& source) const {
    const std::size_t index = source.begin.line - 1;
    return index < lines_.size() ? lines_[index] : std::string_view();
  }

  /// A value as it was typed, so that a file and a flag are read by the same rules.
  [[nodiscard]] std::string word(const toml::node& node) const {
    if (node.is_string()) return node.value_or(std::string());
    if (!node.is_value()) return node.is_table() ? a_table : "a list";
    const toml::source_region& source = node.source();
    const std::string_view rest = line_of(source).substr(source.begin.column - 1);
    return std::string(rest.substr(0, rest.find_first_of(" \t,]}#")));
  }

  /// A string with its own capitals and accents, unless it has escapes or several lines.
  [[nodiscard]] std::string spelling(const toml::node& node) const {
    const toml::source_region& source = node.source();
    const std::string plain = word(node);
    const std::size_t first = source.begin.column;
    if (!node.is_string() || line_of(source).substr(first, plain.size()) != plain)
      return spelled(letters_of(plain));
    return spelled(originals_[source.begin.line - 1].substr(first, plain.size()));
  }

  [[nodiscard]] Entry entry(const toml::key& key, const toml::node& node, bool is_part = false) {
    Entry result{canonical(std::string(key.str())), {}, where(key.source())};
    if (const toml::table* table = node.as_table(); table != nullptr && !is_part) {
      for (const auto& [name, value] : *table) result.parts.push_back(entry(name, value, true));
    }
    if (!node.is_array()) {
      const bool is_name =
          result.key == "name" || result.key == "library" || result.key == "material";
      result.words = {is_name ? spelling(node) : word(node)};
      return result;
    }
    std::string list;
    toml::source_position tight{};  // where an item begins that follows a comma with no space
    for (const toml::node& item : *node.as_array()) {
      const toml::source_position& here = item.source().begin;
      result.words.push_back(word(item));
      list += (list.empty() ? "" : here == tight ? "," : ", ") + result.words.back();
      tight = {here.line, here.column + static_cast<unsigned>(result.words.back().size()) + 1};
    }
    check_commas(result.where, result.key, list, doubts_);
    return result;
  }

  std::string name_, text_;
  std::vector<std::string> lines_, doubts_;
  std::vector<std::u32string> originals_;  // the lines as they were written
};

/// Reads a TOML case file.
inline Document read_case(const std::string& path) {
  return CaseReader(read_case_bytes(path), path).read();
}

}  // namespace slab
