#include "case_file.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "support/messages.hpp"

namespace slab {
namespace {

class CaseReader {
 public:
  CaseReader(const std::string& text, std::string name) : name_(std::move(name)) {
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) lines_.push_back(line);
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

  [[nodiscard]] Document document(const toml::table& table) const {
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
    return result;
  }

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
    if (!node.is_value()) return node.is_table() ? "a table" : "a list";
    const toml::source_region& source = node.source();
    const std::string_view rest = line_of(source).substr(source.begin.column - 1);
    return std::string(rest.substr(0, rest.find_first_of(" \t,]}#")));
  }

  [[nodiscard]] Entry entry(const toml::key& key, const toml::node& node) const {
    Entry result{canonical(std::string(key.str())), {}, where(key.source())};
    if (!node.is_array()) {
      result.words = {word(node)};
      return result;
    }
    const toml::array& list = *node.as_array();
    for (const toml::node& item : list) result.words.push_back(word(item));
    // Whether only a comma, with no space, comes between item i and the one before it.
    const auto is_tight = [&](std::size_t i) {
      if (i == 0 || i >= list.size()) return false;
      const toml::source_position before = list[i - 1].source().begin;
      const toml::source_position here = list[i].source().begin;
      return here.line == before.line &&
             here.column == before.column + result.words[i - 1].size() + 1;
    };
    for (std::size_t i = 1; i < list.size(); ++i) {
      const std::string pair = result.words[i - 1] + ',' + result.words[i];
      if (is_tight(i) && !is_tight(i - 1) && !is_tight(i + 1) && list[i - 1].is_integer() &&
          pair.find('.') == std::string::npos) {
        support::refuse({result.where, ": ", result.key, " has ", pair,
                         ", which may be one number or two. ",
                         "Write a decimal comma as a point, or put a space after the comma"});
      }
    }
    return result;
  }

  std::string name_;
  std::vector<std::string> lines_;
};

}  // namespace

Document parse_case(const std::string& text, const std::string& name) {
  const CaseReader reader(text, name);
  try {
    return reader.document(toml::parse(text));
  } catch (const toml::parse_error& error) {
    reader.report(error);
  }
}

}  // namespace slab
