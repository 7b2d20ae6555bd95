#pragma once

#include <hdf5.h>

#include <filesystem>

#include "micromacro/io/file.hpp"
#include "micromacro/io/hdf5_id.hpp"
#include "micromacro/io/named_arrays.hpp"
#include "micromacro/version.hpp"

namespace micromacro::detail {

/// One of the library's HDF5 files: arrays of doubles, under a format name and a version.
class Hdf5File {
 public:
  /// The name of a layout, and the version that is written.
  struct Format {
    const char* name;
    int version;
  };
  enum class Mode : std::uint8_t { create, read, update };

  /// A created file stays in memory until commit().
  Hdf5File(std::filesystem::path path, const Format& format, Mode mode = Mode::read)
      : path_(std::move(path)), mode_(mode), version_(format.version) {
    const Hdf5Id access = own(H5Pcreate(H5P_FILE_ACCESS));
    // The 1.8 format has checksums on its metadata, and no flag that a killed writer leaves set.
    check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
    // A file that others can see is never changed, and some file systems have no locks.
    check(H5Pset_file_locking(access, false, true));
#endif
    if (mode == Mode::create) {
      check(H5Pset_fapl_core(access, 1 << 20, false));
      const Hdf5Id creation = own(H5Pcreate(H5P_FILE_CREATE));
      check(H5Pset_istore_k(creation, 2));  // or each array's index would take kilobytes
      file_ = own(H5Fcreate((path_.string() + ".memory").c_str(), H5F_ACC_TRUNC, creation, access));
      set_text(file_, "format", format.name);
      set_text(file_, "writer", "micromacro " MICROMACRO_VERSION_STRING);
      set_attribute(file_, "version", H5T_NATIVE_INT, &version_);
      return;
    }
    handle_.emplace(path_, mode == Mode::update);
    if (const int error = handle_->error())
      cannot("open", path_, std::generic_category().message(error));
    if (mode == Mode::read) handle_->announce();
    file_ = Hdf5Id(H5Fopen(path_.string().c_str(),
                           mode == Mode::read ? H5F_ACC_RDONLY : H5F_ACC_RDWR, access));
    if (file_ < 0)
      refuse({path_.string(), " is truncated, damaged or not an HDF5 file: ", hdf5_reason()});
    require_format(format);
  }

  /// Adds an array. If it `grows`, it gets a first dimension of length 0 before its shape.
  void add(const std::string& name, const Array& array, const std::string& about = "",
           bool grows = false) {
    std::vector<hsize_t> size(array.shape.begin(), array.shape.end());
    std::vector<hsize_t> chunk = size;
    if (size.empty() && !grows) size = chunk = {1};  // so that it too can have a checksum
    std::vector<hsize_t> most = size;
    if (!chunk.empty()) chunk[0] = std::min<hsize_t>(chunk[0], 1024);  // not critical
    if (grows) {
      size.insert(size.begin(), 0);
      most.insert(most.begin(), H5S_UNLIMITED);
      chunk.insert(chunk.begin(), 1);
    }
    const int rank = static_cast<int>(size.size());
    const Hdf5Id links = own(H5Pcreate(H5P_LINK_CREATE));
    const Hdf5Id layout = own(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_create_intermediate_group(links, 1));
    if (chunk[0] > 0) {
      check(H5Pset_chunk(layout, rank, chunk.data()));
      check(H5Pset_fletcher32(layout));
    }
    const Hdf5Id set = own(H5Dcreate2(file_, name.c_str(), H5T_IEEE_F64LE,
                                      own(H5Screate_simple(rank, size.data(), most.data())), links,
                                      layout, H5P_DEFAULT));
    if (!about.empty()) set_text(set, "description", about);
    if (size[0] > 0)
      check(H5Dwrite(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()));
  }

  /// Gives a growing array `count` records, and writes the last one if `values` are given.
  void set_records(const std::string& name, hsize_t count, const double* values = nullptr) {
    const Hdf5Id set = open(name);
    std::vector<hsize_t> size = extent(set);
    size.at(0) = count;
    check(H5Dset_extent(set, size.data()));
    if (values == nullptr) return;
    size[0] = 1;
    const Hdf5Id space = own(H5Dget_space(set));
    select(space, count - 1, size);
    check(H5Dwrite(set, H5T_NATIVE_DOUBLE, space_of(size), space, H5P_DEFAULT, values));
  }

  void describe(const std::string& group, const std::string& about) {
    set_text(own(H5Oopen(file_, group.c_str(), H5P_DEFAULT)), "description", about);
  }
  void remove(const std::string& name) { check(H5Ldelete(file_, name.c_str(), H5P_DEFAULT)); }

  [[nodiscard]] int version() const { return version_; }
  [[nodiscard]] bool has(const std::string& name) const {
    return H5Lexists(file_, name.c_str(), H5P_DEFAULT) > 0;
  }

  [[nodiscard]] std::vector<Index> shape(const std::string& name) const {
    const std::vector<hsize_t> size = extent(open(name));
    return {size.begin(), size.end()};
  }

  /// A whole array, or one of its records.
  [[nodiscard]] Array read(const std::string& name, std::optional<Index> record = {}) const {
    const Hdf5Id set = open(name);
    std::vector<hsize_t> size = extent(set);
    if (record && (size.empty() || static_cast<hsize_t>(*record) >= size[0]))
      refuse({path_.string(), " is damaged: ", name, " lacks record ", *record});
    if (record) size[0] = 1;
    double count = 1;
    for (const hsize_t length : size) count *= static_cast<double>(length);
    // Asking for the size of the storage takes a walk over all the records.
    if ((!record || *record == 0) && 8 * count > static_cast<double>(H5Dget_storage_size(set))) {
      refuse({path_.string(), " is damaged: ", name, " claims ", count,
              " numbers that are not stored"});
    }
    Array array{{size.begin() + (record ? 1 : 0), size.end()},
                std::vector<double>(static_cast<std::size_t>(count))};
    if (count == 0) return array;
    const Hdf5Id space = own(H5Dget_space(set));
    if (record) select(space, static_cast<hsize_t>(*record), size);
    check(H5Dread(set, H5T_NATIVE_DOUBLE, space_of(size), space, H5P_DEFAULT, array.values.data()));
    return array;
  }

  /// Of what a group holds.
  [[nodiscard]] std::vector<std::string> names(const std::string& group = "") const {
    const std::string where = "/" + group;
    H5G_info_t info{};
    check(H5Gget_info_by_name(file_, where.c_str(), &info, H5P_DEFAULT));
    std::vector<std::string> found;
    for (hsize_t i = 0; i < info.nlinks; ++i) {
      std::array<char, 64> link{};
      check(H5Lget_name_by_idx(file_, where.c_str(), H5_INDEX_NAME, H5_ITER_INC, i, link.data(),
                               link.size(), H5P_DEFAULT));
      found.emplace_back(link.data());
    }
    return found;
  }

  /// Adds every array under a group to `arrays`.
  void read_all(NamedArrays& arrays, const std::string& group = "", int depth = 3) const {
    for (const std::string& link : depth > 0 ? names(group) : std::vector<std::string>()) {
      const std::string name = group + link;
      if (H5Iget_type(own(H5Oopen(file_, name.c_str(), H5P_DEFAULT))) == H5I_GROUP) {
        read_all(arrays, name + "/", depth - 1);
      } else {
        arrays[name] = read(name);
      }
    }
  }

  /// Puts what was added on the disk.
  void commit() {
    check(H5Fflush(file_, H5F_SCOPE_LOCAL));
    if (mode_ != Mode::create) return;
    // In HDF5 1.10 the copy that H5Fget_file_image makes has a wrong checksum. Take the original.
    const auto size = static_cast<std::size_t>(check(H5Fget_file_image(file_, nullptr, 0)));
    void* image = nullptr;
    check(H5Fget_vfd_handle(file_, H5P_DEFAULT, &image));
    write_file(path_, {*static_cast<const char**>(image), size});
  }

 private:
  [[nodiscard]] Hdf5Id space_of(const std::vector<hsize_t>& size) const {
    return own(H5Screate_simple(static_cast<int>(size.size()), size.data(), nullptr));
  }

  void select(const Hdf5Id& space, hsize_t record, const std::vector<hsize_t>& size) const {
    std::vector<hsize_t> start(size.size());
    start[0] = record;
    check(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, size.data(), nullptr));
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard): most callers want only the check
  std::int64_t check(std::int64_t status) const {
    if (status >= 0) return status;
    if (mode_ == Mode::read) refuse({path_.string(), " is damaged: ", hdf5_reason()});
    cannot("write", path_, hdf5_reason());
  }
  [[nodiscard]] Hdf5Id own(hid_t id) const { return Hdf5Id(check(id)); }
  [[nodiscard]] Hdf5Id open(const std::string& name) const {
    return own(H5Dopen2(file_, name.c_str(), H5P_DEFAULT));
  }

  [[nodiscard]] std::vector<hsize_t> extent(hid_t set) const {
    const Hdf5Id space = own(H5Dget_space(set));
    std::vector<hsize_t> size(static_cast<std::size_t>(check(H5Sget_simple_extent_ndims(space))));
    check(H5Sget_simple_extent_dims(space, size.data(), nullptr));
    return size;
  }

  [[nodiscard]] Hdf5Id text_type() const {
    Hdf5Id type = own(H5Tcopy(H5T_C_S1));
    check(H5Tset_size(type, H5T_VARIABLE));
    check(H5Tset_cset(type, H5T_CSET_UTF8));
    return type;
  }

  void set_attribute(hid_t object, const char* name, hid_t type, const void* value) const {
    check(H5Awrite(
        own(H5Acreate2(object, name, type, own(H5Screate(H5S_SCALAR)), H5P_DEFAULT, H5P_DEFAULT)),
        type, value));
  }
  void set_text(hid_t object, const char* name, const std::string& value) const {
    const char* letters = value.c_str();
    set_attribute(object, name, text_type(), &letters);
  }

  /// Whether the file has that attribute, with a single value.
  bool get_attribute(const char* name, hid_t type, void* value) const {
    const Hdf5Id attribute(H5Aopen(file_, name, H5P_DEFAULT));
    return attribute >= 0 && H5Sget_simple_extent_npoints(own(H5Aget_space(attribute))) == 1 &&
           H5Aread(attribute, type, value) >= 0;
  }

  void require_format(const Format& format) {
    char* letters = nullptr;
    const bool named = get_attribute("format", text_type(), &letters) && letters != nullptr;
    const std::string found = named ? letters : "none";
    H5free_memory(letters);
    int stored = 0;
    if (found != format.name || !get_attribute("version", H5T_NATIVE_INT, &stored) || stored < 1) {
      refuse({path_.string(), " is not a ", format.name, ": its format is '", found, "', version ",
              stored});
    }
    version_ = stored;
    if (stored <= format.version) return;
    refuse({path_.string(), " has the newer format version ", stored,
            "; this library reads up to version ", format.version});
  }

  Hdf5Silence silence_;
  std::filesystem::path path_;
  Mode mode_;
  int version_;
  std::optional<Handle> handle_;
  Hdf5Id file_;
};

}  // namespace micromacro::detail
