#include "case_file.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <utility>

#include "plain_text.hpp"
#include "support/messages.hpp"

namespace slab {
namespace {

bool is_name(const std::string& key) {
  return key == "name" || key == "library" || key == "material";
}

class CaseReader {
 public:
  CaseReader(const std::string& bytes, std::string name)
      : text(plain_text(bytes)), name_(std::move(name)) {
    const std::u32string letters = letters_of(bytes);
    for (std::size_t from = 0; from < text.size(); from += lines_.back().size() + 1) {
      lines_.push_back(text.substr(from, text.find('\n', from) - from));
      originals_.push_back(letters.substr(from, lines_.back().size()));
    }
  }

  /// toml++ goes one call deeper for each part of a dotted key, with no limit. So count every dot
  /// that could part a key: one that neither ends a number nor stands beside another.
  void require_shallow() const {
    constexpr int most = 2000;
    int dots = 0;
    for (std::size_t n = 0; n < lines_.size(); ++n) {
      std::string_view line = lines_[n];
      if (line.find('#') < line.find_first_of("\"'")) line = line.substr(0, line.find('#'));
      for (std::size_t at = line.find('.'); at < line.size(); at = line.find('.', at + 1)) {
        const std::size_t next = line.find_first_not_of("0123456789_e+- \t", at + 1);
        const bool ends_number = next == std::string::npos ||
                                 std::string_view(",]}#").find(line[next]) != std::string::npos;
        if (ends_number || line[at + 1] == '.' || ++dots <= most) continue;
        support::refuse({name_, ", line ", n + 1,
                         ": the keys have too many dotted parts: a file may have ", most,
                         " at most"});
      }
    }
  }

  [[noreturn]] void report(const toml::parse_error& error) const {
    std::string line(line_of(error.source()));
    line = line.substr(0, std::min<std::size_t>(line.find('#'), 80));
    const std::string hint = comma_hint(line);
    support::refuse({where(error.source()), ": cannot read '", line, "': ", error.description(),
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
        support::refuse({where(key.source()), ": each region must begin with the line [[region]]"});
      }
      for (const toml::node& region : *node.as_array()) {
        Entries& entries = result.regions.emplace_back(Entries{where(region.source())});
        for (const auto& [name, value] : *region.as_table()) {
          entries.list.push_back(entry(name, value));
        }
      }
    }
    result.doubts = std::move(doubts_);
    result.folder = std::filesystem::path(name_).parent_path();
    return result;
  }

  std::string text;

 private:
  [[nodiscard]] std::string where(const toml::source_region& source) const {
    return support::text({name_, ", line ", source.begin.line});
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
      result.words = {is_name(result.key) ? spelling(node) : word(node)};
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

  std::string name_;
  std::vector<std::string> lines_, doubts_;
  std::vector<std::u32string> originals_;  // the lines as they were written
};

}  // namespace

Document read_case(const std::string& path) {
  CaseReader reader(read_case_bytes(path), path);
  reader.require_shallow();
  try {
    return reader.document(toml::parse(reader.text));
  } catch (const toml::parse_error& error) {
    reader.report(error);
  }
}

}  // namespace slab
