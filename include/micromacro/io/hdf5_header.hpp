#pragma once

#include <cstdint>
#include <fstream>
#include <string>
#include <utility>
#include <vector>

namespace micromacro::detail {

/// An object header in HDF5's oldest format, which is what h5py writes. It has no checksum, and
/// HDF5 1.10 trusts the sizes in its attributes, so one wrong byte there would crash it.
class OldHeader {
 public:
  /// Whether each attribute of the object at that address fits in its message. Other formats pass.
  static bool is_sound(const std::string& path, std::uint64_t address) {
    OldHeader file(path);
    const bool is_old = file.number(1, 3) == 0x464448 && file.number(8, 1) == 0 &&
                        file.number(13, 2) == 0x0808 && file.number(address, 1) == 1;
    if (!is_old) return true;
    std::vector<std::pair<std::uint64_t, std::uint64_t>> chunks{
        {address + 16, file.number(address + 8, 4)}};
    for (std::size_t n = 0; n < chunks.size(); ++n) {
      const auto [first, length] = chunks[n];
      for (std::uint64_t at = first; at + 8 <= first + length; at += 8 + file.number(at + 2, 2)) {
        const std::uint64_t kind = file.number(at, 2);
        if (kind == continuation)
          chunks.emplace_back(file.number(at + 8, 8), file.number(at + 16, 8));
        if (kind == attribute && !file.fits(at + 8, file.number(at + 2, 2))) return false;
        if (!file.bytes_ || chunks.size() > 10'000) return false;
      }
    }
    return true;
  }

 private:
  static constexpr std::uint64_t attribute = 0x0C;
  static constexpr std::uint64_t continuation = 0x10;
  static constexpr std::uint64_t enumeration = 8;

  explicit OldHeader(const std::string& path) : bytes_(path, std::ios::binary) {}

  std::uint64_t number(std::uint64_t at, unsigned length) {
    bytes_.seekg(static_cast<std::streamoff>(at));
    std::uint64_t value = 0;
    for (unsigned n = 0; n < length; ++n)
      value |= static_cast<std::uint64_t>(bytes_.get() & 0xff) << (8 * n);
    return value;
  }

  /// The message has the sizes of a name, a type and a shape; then those; then the values.
  bool fits(std::uint64_t at, std::uint64_t size) {
    if (number(at, 1) != 1) return true;
    const auto padded = [&](unsigned field) { return (number(at + field, 2) + 7) / 8 * 8; };
    const std::uint64_t type = at + 8 + padded(2);
    const std::uint64_t shape = type + padded(4);
    if (shape + padded(6) > at + size) return false;
    auto bytes = static_cast<double>(number(type + 4, 4));
    if (number(type, 1) % 16 == enumeration &&
        (number(type + 12, 4) != number(type + 4, 4) || 8 * number(type + 1, 2) > padded(4)))
      return false;
    if (number(shape, 1) != 1) return true;
    for (std::uint64_t n = 0; n < number(shape + 1, 1); ++n)
      bytes *= static_cast<double>(number(shape + 8 + 8 * n, 8));
    return bytes <= static_cast<double>(at + size - shape - padded(6));
  }

  std::ifstream bytes_;
};

}  // namespace micromacro::detail
