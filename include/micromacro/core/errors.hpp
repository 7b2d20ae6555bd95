#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>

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
class Piece {
 public:
  Piece(const char* words) : value_(std::string_view(words)) {}
  Piece(std::string_view words) : value_(words) {}
  Piece(const std::string& words) : value_(std::string_view(words)) {}
  /// With no `digits`, as many as tell it from every other number.
  Piece(double number, int digits = 0) : value_(number), digits_(digits) {}
  Piece(std::integral auto number) : value_(static_cast<long long>(number)) {}

  void append_to(std::string& message) const {
    if (const auto* words = std::get_if<std::string_view>(&value_)) {
      message += *words;
    } else if (const auto* whole = std::get_if<long long>(&value_)) {
      message += std::to_string(*whole);
    } else {
      std::array<char, 32> letters{};
      char* first = letters.data();
      char* last = first + letters.size();
      const double number = std::get<double>(value_);
      constexpr auto format = std::chars_format::general;
      message.append(first, digits_ == 0 ? std::to_chars(first, last, number, format).ptr
                                         : std::to_chars(first, last, number, format, digits_).ptr);
    }
  }

 private:
  std::variant<std::string_view, long long, double> value_;
  int digits_ = 0;
};

MICROMACRO_COLD std::string text(std::initializer_list<Piece> pieces) {
  std::string message;
  for (const Piece& piece : pieces) piece.append_to(message);
  return message;
}

[[noreturn]] MICROMACRO_COLD void refuse(std::initializer_list<Piece> pieces) {
  throw InvalidInput(text(pieces));
}

[[noreturn]] MICROMACRO_COLD void fail(std::initializer_list<Piece> pieces) {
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
