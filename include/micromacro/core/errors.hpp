#pragma once

#include <array>
#include <charconv>
#include <initializer_list>
#include <stdexcept>
#include <string_view>

#include "micromacro/core/compiler.hpp"
#include "micromacro/core/finite.hpp"

namespace micromacro {

/// A value that the library cannot accept. The message names it and says what is allowed.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// A run that cannot go on. The message gives the time and the likely cause.
class SolveFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// A word or a number in a message. Nothing is formatted until the message is needed.
class FormatArg {
 public:
  FormatArg(const char* words) : words_(words) {}
  FormatArg(std::string_view words) : words_(words) {}
  FormatArg(const std::string& words) : words_(words) {}
  /// With no `digits`, as many as tell it from every other number.
  FormatArg(double number, int digits = 0) : kind_(real), number_(number), digits_(digits) {}
  FormatArg(std::integral auto number) : kind_(whole), count_(static_cast<long long>(number)) {}

  void append_to(std::string& message) const {
    std::array<char, 32> letters{};
    char* first = letters.data();
    char* last = first + letters.size();
    constexpr auto format = std::chars_format::general;
    if (kind_ == phrase) message += words_;
    if (kind_ == whole) message += std::to_string(count_);
    if (kind_ != real) return;
    message.append(first, digits_ == 0 ? std::to_chars(first, last, number_, format).ptr
                                       : std::to_chars(first, last, number_, format, digits_).ptr);
  }

 private:
  enum { phrase, whole, real } kind_ = phrase;
  std::string_view words_;
  long long count_ = 0;
  double number_ = 0;
  int digits_ = 0;
};

MICROMACRO_COLD std::string text(std::initializer_list<FormatArg> pieces) {
  std::string message;
  for (const FormatArg& piece : pieces) piece.append_to(message);
  return message;
}

[[noreturn]] MICROMACRO_COLD void refuse(std::initializer_list<FormatArg> pieces) {
  throw InvalidInput(text(pieces));
}

[[noreturn]] MICROMACRO_COLD void fail(std::initializer_list<FormatArg> pieces) {
  throw SolveFailure(text(pieces));
}

/// Refuses a value outside [least, most], and NaN.
template <std::totally_ordered T>
void require_between(const char* name, T value, std::type_identity_t<T> least,
                     std::type_identity_t<T> most) {
  if (!is_nan(static_cast<double>(value)) && value >= least && value <= most) return;
  refuse({name, " = ", value, " is not allowed: it must be from ", least, " to ", most});
}

/// Refuses a value that is not positive and finite.
inline void require_positive(const char* name, double value) {
  if (is_finite(value) && value > 0) return;
  refuse({name, " = ", value, " is not allowed: it must be positive and finite"});
}

}  // namespace detail
}  // namespace micromacro
