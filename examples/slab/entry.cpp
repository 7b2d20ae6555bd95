#include "entry.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "plain_text.hpp"
#include "support/messages.hpp"

namespace slab {

using support::text;

void Entry::refuse(const std::string& allowed) const {
  std::string value;
  for (const std::string& word : words) value += (value.empty() ? "" : ", ") + word;
  if (words.size() != 1) value = '[' + value + ']';
  if (value.size() > 80) value = value.substr(0, 77) + "...";
  support::refuse(
      {where, ": ", key, " = ", value, " is not allowed: it must be ", allowed, comma_hint(value)});
}

std::vector<double> Entry::numbers(const std::string& allowed) const {
  std::vector<double> values;
  for (const std::string& word : words) {
    std::string digits = plain_text(word);
    std::erase(digits, '_');
    const char* first = digits.data() + (digits.starts_with('+') ? 1 : 0);
    const char* last = digits.data() + digits.size();
    const auto [end, error] = std::from_chars(first, last, values.emplace_back());
    if (error != std::errc() || end != last || !std::isfinite(values.back())) refuse(allowed);
  }
  if (values.empty()) refuse(allowed);
  return values;
}

double Entry::number(double least, double most) const {
  const std::string allowed = most < HUGE_VAL     ? text({"a number from ", least, " to ", most})
                              : least > -HUGE_VAL ? text({"a finite number, at least ", least})
                                                  : "a finite number";
  const std::vector<double> values = numbers(allowed);
  if (values.size() != 1 || values[0] < least || values[0] > most) refuse(allowed);
  return values[0];
}

double Entry::positive() const {
  const std::vector<double> values = numbers("a positive number");
  if (values.size() != 1 || values[0] <= 0) refuse("a positive number");
  return values[0];
}

std::int64_t Entry::whole(std::int64_t least, std::int64_t most) const {
  const std::string allowed = text({"a whole number from ", least, " to ", most});
  const double value = numbers(allowed)[0];
  if (words.size() != 1 || value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    refuse(allowed);
  }
  // 1.000 is one to some and a thousand to others.
  if (words[0].ends_with(".000")) refuse(allowed + ", written without a point");
  return static_cast<std::int64_t>(value);
}

bool Entry::is(const std::string& word) const {
  return words.size() == 1 && canonical(words[0]) == word;
}

const Entry* Entries::find(const std::string& key) const {
  const auto found = std::ranges::find(list, key, &Entry::key);
  return found == list.end() ? nullptr : &*found;
}

std::string canonical(const std::string& name) {
  std::string result = plain_text(name);
  result.erase(result.find_last_not_of(" \t") + 1);
  result.erase(0, result.find_first_not_of(" \t"));
  std::ranges::replace_if(
      result, [](char letter) { return letter == '-' || letter == ' '; }, '_');
  return result;
}

std::string comma_hint(const std::string& text) {
  const auto is_digit = [](unsigned char letter) { return std::isdigit(letter) != 0; };
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && is_digit(text[i - 1]) && is_digit(text[i + 1])) {
      return ". Write a decimal comma as a point, and leave out commas between thousands";
    }
  }
  return "";
}

}  // namespace slab
