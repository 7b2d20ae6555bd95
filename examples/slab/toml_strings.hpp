#pragma once

#include <map>
#include <optional>

#include "plain_text.hpp"

namespace slab {

/// Finds the strings of a TOML text. The parser gets ASCII with one byte for each letter, which is
/// plain_text() outside the strings. What each string says is taken from the letters as written.
class TomlStrings {
 public:
  explicit TomlStrings(std::string_view bytes)
      : letters_(letters_of(bytes)), ascii_(plain_text(bytes)) {
    for (std::size_t at = 0; (at = ascii_.find_first_of("#\"'", at)) != npos;)
      at = ascii_[at] == '#' ? ascii_.find('\n', at) : take_string(at);
  }

  [[nodiscard]] const std::string& ascii() const { return ascii_; }

  /// A part of the text as it was written, in UTF-8.
  [[nodiscard]] std::string written(std::size_t from, std::size_t count) const {
    return spelled(std::u32string_view(letters_).substr(from, count));
  }

  /// What the string that opens there says, if one does. The parser must have accepted it.
  [[nodiscard]] std::optional<std::string> value_at(std::size_t opening) const {
    const auto found = bodies_.find(opening);
    if (found == bodies_.end()) return {};
    const auto [from, to] = found->second;
    std::u32string value;
    for (std::size_t at = ascii_[from] == '\n' ? from + 1 : from; at < to;) {
      if (ascii_[at] == '\\' && ascii_[opening] == '"') {
        at = take_escape(at + 1, value);
      } else {
        value += ascii_[at] == '\n' ? U'\n' : letters_[at];
        ++at;
      }
    }
    return spelled(value);
  }

 private:
  static constexpr std::size_t npos = std::string::npos;

  /// Returns where the text goes on after the string.
  std::size_t take_string(std::size_t opening) {
    const std::size_t marks = is_triple(opening, opening) ? 3 : 1;
    const std::size_t end = marks == 3 ? end_of_lines(opening) : end_in_line(opening);
    if (end == npos) return marks == 3 ? npos : ascii_.find('\n', opening);
    bodies_[opening] = {opening + marks, end};
    for (std::size_t at = opening + marks; at < end; ++at) {
      if (ascii_[at] != '\n')
        ascii_[at] = letters_[at] < 0x7f ? static_cast<char>(letters_[at]) : '?';
    }
    return end + marks;
  }

  /// Three quotes like the opening one, which are plain if that is.
  [[nodiscard]] bool is_triple(std::size_t at, std::size_t opening) const {
    if (letters_[opening] < 0x7f)
      return letters_.compare(at, 3, std::u32string(3, letters_[opening])) == 0;
    return ascii_.compare(at, 3, std::string(3, ascii_[opening])) == 0;
  }

  /// The next letter that is not escaped.
  [[nodiscard]] std::size_t after(std::size_t at, char quote) const {
    return at + (quote == '"' && letters_[at] == '\\' ? 2 : 1);
  }

  [[nodiscard]] std::size_t end_of_lines(std::size_t opening) const {
    const char quote = ascii_[opening];
    for (std::size_t at = opening + 3; at < ascii_.size(); at = after(at, quote)) {
      if (is_triple(at, opening) && !is_triple(at + 1, opening)) return at;
    }
    return npos;
  }

  /// A typographic quote may be a letter of the string. It closes it only where a value may end,
  /// and where two plain quotes do not enclose it.
  [[nodiscard]] std::size_t end_in_line(std::size_t opening) const {
    const char quote = ascii_[opening];
    std::size_t typographic = npos;
    for (std::size_t at = opening + 1; at < ascii_.size() && ascii_[at] != '\n';
         at = after(at, quote)) {
      if (ascii_[at] != quote) continue;
      const std::size_t next = ascii_.find_first_not_of(" \t", at + 1);
      const bool may_end = next == npos || std::string_view("\n,]}#=.").find(ascii_[next]) != npos;
      if (letters_[at] < 0x7f) return may_end || typographic == npos ? at : typographic;
      if (may_end && letters_[opening] >= 0x7f) return at;
      if (may_end) typographic = std::min(typographic, at);
    }
    return typographic;
  }

  /// Adds what the escape after a backslash stands for, and returns where it ends.
  std::size_t take_escape(std::size_t at, std::u32string& value) const {
    if (const std::size_t digits = ascii_[at] == 'u' ? 4 : ascii_[at] == 'U' ? 8 : 0; digits > 0) {
      value += static_cast<char32_t>(std::stoul(ascii_.substr(at + 1, digits), nullptr, 16));
      return at + 1 + digits;
    }
    const std::size_t which = std::string_view("btnfr\"\\").find(ascii_[at]);
    if (which == npos) return ascii_.find_first_not_of(" \t\n", at);  // it joins two lines
    value += std::u32string_view(U"\b\t\n\f\r\"\\")[which];
    return at + 1;
  }

  std::u32string letters_;
  std::string ascii_;
  /// The range of each string's letters, by the place of its opening quote.
  std::map<std::size_t, std::pair<std::size_t, std::size_t>> bodies_;
};

}  // namespace slab
