// A table of times and values, as a spreadsheet or an instrument saves it; see docs/own-data.md.
#pragma once

#include "micromacro/io/plain_letters.hpp"
#include "micromacro/model/tabulated.hpp"

namespace micromacro {
namespace detail {

/// The first line that is a row of numbers sets the separator. What stands above it is a title or a
/// header, and every line below must be like it. CSV libraries are told the separator and the
/// decimal mark, and finding those two is nearly all of the work.
class TableReader {
 public:
  TableReader(const std::filesystem::path& path, std::size_t count)
      : columns(count), name_(path.string()) {
    const std::string letters = plain_letters(path, limits::table_bytes);
    for (std::string_view rest = letters; !rest.empty();) {
      line_ = {line_.number + 1, trimmed(take_line(rest), " ")};
      if (trimmed(line_.words, " \t,;\"").empty() || is_remark(line_.words)) continue;
      if (separator_ == '\0' && !begins_rows()) continue;
      add_row();
    }
    if (columns[0].empty() && first_numeric_.number > 0) refuse_row(first_numeric_);
    if (columns[0].empty()) refuse({name_, " has no rows: each must be ", contents()});
    if (may_be_thousands_ && !is_mark_certain_) {
      refuse_at(marked_, {" is ambiguous, since '", std::string(1, mark_),
                          "' may be a decimal mark or part the thousands. Write the numbers with ",
                          "another number of decimals, or with nothing between the thousands"});
    }
  }

  std::vector<std::vector<double>> columns;

 private:
  struct Line {
    Index number = 0;
    std::string_view words;
  };
  using Fields = std::vector<std::string_view>;
  /// In the order in which they are tried.
  static constexpr std::string_view separators = ";\t, ";
  static constexpr std::string_view small_letters = "abcdefghijklmnopqrstuvwxyz";

  static std::string_view trimmed(std::string_view word, std::string_view gaps) {
    word.remove_prefix(std::min(word.find_first_not_of(gaps), word.size()));
    return word.substr(0, word.find_last_not_of(gaps) + 1);
  }

  /// A spreadsheet's errors begin with # too: #REF! and #NAME?, and #N/A in its many languages.
  static bool is_remark(std::string_view line) {
    if (!line.starts_with('#')) return false;
    const std::string_view word = line.substr(0, line.find_first_of(separators));
    return word.size() < 3 || word.find_first_of(small_letters) != std::string::npos ||
           (word.find_first_of("!?/") == std::string::npos && word != "#NV");
  }

  /// Without the empty ones at either end, which a spreadsheet leaves of other columns.
  static Fields split(std::string_view line, char separator) {
    Fields fields;
    bool is_quoted = false;
    for (std::size_t from = 0, to = 0; to <= line.size(); ++to) {
      if (to < line.size()) is_quoted ^= line[to] == '"';
      const bool ends = to == line.size() || (!is_quoted && line[to] == separator) ||
                        (separator == ' ' && line[to] == '\t');
      if (!ends) continue;
      const std::string_view field = trimmed(line.substr(from, to - from), " \t\"");
      const bool is_gap = separator == ' ' || separator == '\t' || fields.empty();
      if (!field.empty() || !is_gap) fields.push_back(field);
      from = to + 1;
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
  }

  std::optional<double> number(std::string_view field) {
    std::string digits(field);
    std::ranges::replace(digits, ',', '.');
    return read_number_(digits);
  }

  bool is_row(const Fields& fields) {
    return fields.size() == columns.size() &&
           std::ranges::all_of(fields,
                               [&](std::string_view field) { return number(field).has_value(); });
  }

  [[nodiscard]] const char* contents() const {
    return columns.size() == 2 ? "a time and a value" : "a time, a value and its error";
  }

  /// Whether a line above the rows may be a row that has gone wrong, such as "O.5, 1" or "0, n/a".
  bool is_numeric(std::string_view line, char separator) {
    const Fields fields = split(line, separator);
    if (fields.empty() || number(fields[0])) return !fields.empty();
    std::string word(fields[0]);
    for (char& letter : word) letter = std::tolower(letter, std::locale::classic());
    const bool is_word = word.find_first_of(small_letters) != std::string::npos &&
                         word.find_first_of("0123456789#") == std::string::npos && word != "nan" &&
                         !word.ends_with("inf") && word != "n/a" && word != "na";
    return !is_word && fields.size() == columns.size() && number(fields[1]);
  }

  bool begins_rows() {
    for (const char separator : separators) {
      if (!is_row(split(line_.words, separator))) continue;
      if (is_numeric(above_.words, separator)) refuse_row(above_);
      separator_ = separator;
      return true;
    }
    const auto looks_numeric = [&](char separator) { return is_numeric(line_.words, separator); };
    const bool is_text = std::ranges::none_of(separators, looks_numeric);
    if (is_text || first_numeric_.number == 0) first_numeric_ = is_text ? Line() : line_;
    above_ = line_;
    return false;
  }

  void add_row() {
    const Fields fields = split(line_.words, separator_);
    if (fields.size() != columns.size()) refuse_row(line_);
    for (std::size_t n = 0; n < fields.size(); ++n) {
      const std::optional<double> value = number(fields[n]);
      if (!value || std::abs(*value) > 1e300) refuse_row(line_);
      columns[n].push_back(*value);
    }
    for (const std::string_view field : fields) note_mark(field);
    const std::vector<double>& times = columns[0];
    if (times.size() > 1 && times.back() <= times.end()[-2]) {
      refuse_at(line_, {" is out of order: its time must be later than ", times.end()[-2],
                        ", that of the row before"});
    }
    if (std::ssize(times) > limits::rows)
      refuse_at(line_, {" is one row too many: a table may have ", limits::rows, " at most"});
  }

  /// A file has one decimal mark. The one that is unusual beside its separator must show that it
  /// does not part thousands, as it could in 1,250.
  void note_mark(std::string_view field) {
    const std::size_t at = field.find_first_of(".,");
    if (at == std::string_view::npos) return;
    if (mark_ == '\0') std::tie(mark_, marked_) = std::tuple(field[at], line_);
    if (field[at] != mark_) {
      refuse_at(line_,
                {" is ambiguous, since the file has both decimal points and decimal commas: ",
                 "see line ", marked_.number});
    }
    const std::string_view whole = trimmed(field.substr(0, at), "+-");
    may_be_thousands_ = (mark_ == ',') != (separator_ == ';');
    is_mark_certain_ |= whole.empty() || whole.size() > 3 || whole[0] == '0' ||
                        field.size() != at + 4 || field.find_first_of("eE") != std::string::npos;
  }

  [[noreturn]] void refuse_row(const Line& line) const {
    refuse_at(line, {" is not allowed: a row must be ", columns.size() == 2 ? "two" : "three",
                     " numbers, ", contents(),
                     ", parted as in the other rows. A remark must begin with #"});
  }

  [[noreturn]] void refuse_at(const Line& line, std::initializer_list<FormatArg> cause) const {
    refuse({name_, ", line ", line.number, ": ", quoted_start(line.words), text(cause)});
  }

  std::string name_;
  NumberReader read_number_;
  Line line_, above_;
  Line first_numeric_;  // since the last line of text
  Line marked_;         // the first with a decimal mark
  char separator_ = '\0';
  char mark_ = '\0';
  bool may_be_thousands_ = false;
  bool is_mark_certain_ = false;
};

}  // namespace detail

/// Reads rows of a time and a value, and of its error if `count` is 3. They are parted by commas,
/// semicolons, tabs or spaces. What is ambiguous, out of order or not a number is refused, with the
/// file and the line.
inline std::vector<std::vector<double>> read_columns(const std::filesystem::path& path, int count) {
  detail::require_between("read_columns: count", count, 2, 3);
  return detail::TableReader(path, static_cast<std::size_t>(count)).columns;
}

/// The same, for a strength against time.
inline Tabulated read_table(const std::filesystem::path& path) {
  std::vector<std::vector<double>> columns = read_columns(path, 2);
  return {std::move(columns[0]), std::move(columns[1])};
}

}  // namespace micromacro
