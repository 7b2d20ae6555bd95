#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>

#include <micromacro/io/file.hpp>

// The examples report bad input in the library's own exceptions, and in its manner.
namespace support {

/// Words, or a number with the fewest digits that read back exactly.
struct Word {
  Word(const std::convertible_to<std::string_view> auto& words) : letters(words) {}
  Word(std::integral auto number) : letters(std::to_string(number)) {}
  Word(double number) {
    std::array<char, 32> digits{};
    letters.assign(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(),
                                                number, std::chars_format::general)
                                      .ptr);
  }
  std::string letters;
};

inline std::string text(std::initializer_list<Word> words) {
  std::string result;
  for (const Word& word : words) result += word.letters;
  return result;
}

[[noreturn]] inline void refuse(std::initializer_list<Word> words) {
  throw micromacro::InvalidInput(text(words));
}

[[noreturn]] inline void cannot(const char* verb, const std::filesystem::path& path,
                                const std::string& reason) {
  throw micromacro::FileError(text({"cannot ", verb, " ", path.string(), ": ", reason}));
}

template <std::totally_ordered T>
void require_between(const char* flag, T value, std::type_identity_t<T> least,
                     std::type_identity_t<T> most) {
  if (!(value >= least && value <= most))
    refuse({flag, " = ", value, " is not allowed: it must be from ", least, " to ", most});
}

}  // namespace support
