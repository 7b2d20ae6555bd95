#pragma once

#include <array>
#include <filesystem>

#include "micromacro/core/limits.hpp"
#include "micromacro/io/file.hpp"
#include "micromacro/io/hdf5_header.hpp"
#include "micromacro/io/hdf5_id.hpp"
#include "micromacro/velocity/rounding.hpp"

namespace micromacro::detail {

/// An HDF5 file that another program has written. Nothing is read until its size is as expected.
class Hdf5Source {
 public:
  using Shape = std::vector<Index>;

  explicit Hdf5Source(const std::filesystem::path& path) : name_(path.string()) {
    if (const int error = Handle(path).error())
      cannot("open", path, std::generic_category().message(error));
    file_ = Hdf5Id(H5Fopen(name_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
    if (file_ < 0) refuse({name_, " is truncated, damaged or not an HDF5 file: ", hdf5_reason()});
  }

  [[noreturn]] void refuse_at(const std::string& place,
                              std::initializer_list<FormatArg> cause) const {
    refuse({name_, ", ", place, ": ", text(cause)});
  }

  /// Its group must be there.
  [[nodiscard]] bool has(const std::string& place) const {
    return checked(place, H5Lexists(file_, place.c_str(), H5P_DEFAULT)) > 0;
  }

  [[nodiscard]] std::vector<std::string> members(const std::string& group) const {
    std::vector<std::string> names;
    const H5L_iterate_t add = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
      auto& found = *static_cast<std::vector<std::string>*>(list);
      found.emplace_back(name);
      return found.size() < 100'000 ? 0 : -1;
    };
    checked(group, H5Literate_by_name(file_, group.c_str(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr,
                                      add, &names, H5P_DEFAULT));
    std::sort(names.begin(), names.end());
    return names;
  }

  [[nodiscard]] Shape shape(const std::string& place) const {
    std::array<hsize_t, H5S_MAX_RANK> size{};
    const Hdf5Id space(checked(place, H5Dget_space(open(place))));
    return {size.begin(),
            size.begin() + checked(place, H5Sget_simple_extent_dims(space, size.data(), nullptr))};
  }

  /// The numbers of an array of that shape, each finite and at least `least`. What rounding has
  /// left below 0 is 0.
  [[nodiscard]] std::vector<double> read(const std::string& place, const Shape& expected,
                                         double least = 0) const {
    if (const Shape found = shape(place); found != expected)
      refuse_at(place, {"its shape is ", shown(found), "; it must be ", shown(expected)});
    double count = 1;
    for (const Index length : expected) count *= static_cast<double>(length);
    const Hdf5Id set = open(place);
    // Deflate packs 1032 bytes into one at best.
    if (count > limits::transfers || count > 1100 * static_cast<double>(H5Dget_storage_size(set)))
      refuse_at(place, {"it claims ", count, " numbers, which are not stored or are more than ",
                        limits::transfers});
    std::vector<double> values(static_cast<std::size_t>(count));
    require_standard_type(place, Hdf5Id(H5Dget_type(set)));
    if (count > 0)
      checked(place, H5Dread(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    double largest = 0;
    for (const double value : values) largest = std::max(largest, is_finite(value) ? value : 0);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (least == 0) values[i] = snap_cross_section(values[i], largest, 0);
      if (!is_between(values[i], least, 1e100))
        refuse_at(place,
                  {"entry ", i, " is ", values[i], "; it must be from ", least, " to 1e100"});
    }
    return values;
  }

  /// An attribute with `count` numbers; empty if there is no such attribute.
  [[nodiscard]] std::vector<double> numbers(const std::string& object, const char* name,
                                            Index count) const {
    const std::string place = place_of(object, name);
    const std::optional<Hdf5Id> attribute = open_attribute(object, name, count);
    if (!attribute) return {};
    std::vector<double> values(static_cast<std::size_t>(count));
    require_standard_type(place, Hdf5Id(H5Aget_type(*attribute)));
    checked(place, H5Aread(*attribute, H5T_NATIVE_DOUBLE, values.data()));
    return values;
  }

  /// An attribute that is a whole number in that range. One that is `usual` may be missing.
  [[nodiscard]] Index whole(const std::string& object, const char* name, Index least, Index most,
                            std::optional<Index> usual = {}) const {
    const std::vector<double> values = numbers(object, name, 1);
    if (values.empty() && usual) return *usual;
    if (values.empty()) refuse_at(place_of(object, name), {"it is missing"});
    const double value = values[0];
    if (value >= static_cast<double>(least) && value <= static_cast<double>(most) &&
        value == std::floor(value))
      return static_cast<Index>(value);
    refuse_at(place_of(object, name), {"it is ", value, "; it must be from ", least, " to ", most});
  }

  /// An attribute that is a text; empty if there is no such attribute.
  [[nodiscard]] std::string words(const std::string& object, const char* name) const {
    const std::string place = place_of(object, name);
    const std::optional<Hdf5Id> attribute = open_attribute(object, name, 1);
    if (!attribute) return "";
    const Hdf5Id type(checked(place, H5Aget_type(*attribute)));
    std::array<char, 256> letters{};
    if (H5Tget_class(type) != H5T_STRING || H5Tget_size(type) >= letters.size())
      refuse_at(place, {"it must be a short text"});
    if (H5Tis_variable_str(type) <= 0) {
      checked(place, H5Aread(*attribute, type, letters.data()));
      return letters.data();
    }
    char* own = nullptr;
    checked(place, H5Aread(*attribute, type, static_cast<void*>(&own)));
    std::string result = own == nullptr ? "" : own;
    H5free_memory(own);
    return result;
  }

  static std::string place_of(const std::string& object, const char* attribute) {
    return text({"attribute '", attribute, "' of ", object});
  }

 private:
  static std::string shown(const Shape& shape) {
    std::string result;
    for (const Index length : shape) result += text({"[", length, "]"});
    return shape.empty() ? "one number" : result;
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard): most callers want only the check
  std::int64_t checked(const std::string& place, std::int64_t status) const {
    if (status < 0) refuse_at(place, {"it is missing or damaged: ", hdf5_reason()});
    return status;
  }

  /// HDF5 converts a damaged type of number without a check.
  void require_standard_type(const std::string& place, const Hdf5Id& given) const {
    const Hdf5Id base(H5Tget_class(given) == H5T_ENUM ? H5Tget_super(given) : H5Tcopy(given));
    H5Tset_order(base, H5T_ORDER_LE);
    for (const hid_t plain :
         {H5T_IEEE_F64LE, H5T_IEEE_F32LE, H5T_STD_I64LE, H5T_STD_I32LE, H5T_STD_I16LE, H5T_STD_I8LE,
          H5T_STD_U64LE, H5T_STD_U32LE, H5T_STD_U16LE, H5T_STD_U8LE}) {
      if (H5Tequal(base, plain) > 0 && H5Tget_size(given) == H5Tget_size(plain)) return;
    }
    refuse_at(place, {"it must hold numbers of a standard type"});
  }

  [[nodiscard]] Hdf5Id open(const std::string& place) const {
    return Hdf5Id(checked(place, H5Dopen2(file_, place.c_str(), H5P_DEFAULT)));
  }

  [[nodiscard]] std::optional<Hdf5Id> open_attribute(const std::string& object, const char* name,
                                                     Index count) const {
    const std::string place = place_of(object, name);
    hobj_ref_t address = 0;
    checked(object, H5Rcreate(&address, file_, object.c_str(), H5R_OBJECT, -1));
    if (!OldHeader::is_sound(name_, address)) refuse_at(object, {"its attributes are damaged"});
    if (checked(place, H5Aexists_by_name(file_, object.c_str(), name, H5P_DEFAULT)) == 0) return {};
    Hdf5Id attribute(
        checked(place, H5Aopen_by_name(file_, object.c_str(), name, H5P_DEFAULT, H5P_DEFAULT)));
    const hssize_t found = H5Sget_simple_extent_npoints(Hdf5Id(H5Aget_space(attribute)));
    if (found != count) refuse_at(place, {"it has ", found, " values; it must have ", count});
    return attribute;
  }

  Hdf5Silence silence_;
  std::string name_;
  Hdf5Id file_;
};

}  // namespace micromacro::detail
