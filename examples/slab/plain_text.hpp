#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace slab {

inline constexpr std::size_t most_case_bytes = std::size_t{1} << 20U;

/// Text in any of UTF-8, UTF-16, UTF-32 or a code page, as lower-case ASCII with plain line ends.
/// No key or value needs more. Typographic quotes, dashes and spaces become their plain forms, and
/// any other letter becomes '?'.
std::string plain_text(std::string_view bytes);

/// The same text letter for letter, but as it was written, for names.
std::u32string letters_of(std::string_view bytes);

/// In UTF-8, with a space for each control character.
std::string spelled(std::u32string_view letters);

/// A file that is larger than most_case_bytes is refused unread.
std::string read_case_bytes(const std::filesystem::path& path);

}  // namespace slab
