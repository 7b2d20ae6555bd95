// From Python's objects to the library's values. Each read() overwrites one value, or throws.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <micromacro/micromacro.hpp>

namespace python {

namespace mm = micromacro;
namespace py = pybind11;

/// An object is not what it `must_be`. The member that holds it adds its own name.
struct WrongType : py::type_error {
  WrongType(py::handle given, const std::string& must_be)
      : type_error(std::string(py::repr(given)).substr(0, 80) + " is not allowed: it must be " +
                   must_be) {
    PyErr_Clear();
  }
};

/// A name of the package, such as "groups.Layer". The lookups are kept, by the address of the text.
inline py::handle named(const char* path) {
  static std::unordered_map<const char*, py::handle> known;
  if (const auto found = known.find(path); found != known.end()) return found->second;
  const py::object getter = py::module_::import("operator").attr("attrgetter")(path);
  return known[path] = getter(py::module_::import("micromacro")).release();
}

/// One of the classes that are bound as they are.
template <class T>
concept Bound = std::same_as<T, mm::Phase> || std::same_as<T, mm::Tabulated> ||
                std::same_as<T, mm::Quadrature> || std::same_as<T, mm::Mesh>;

template <std::copyable T>
T bound(py::handle given) {
  if (py::isinstance<T>(given)) return given.cast<const T&>();
  throw WrongType(given, "a " + std::string(py::str(py::type::of<T>().attr("__name__"))));
}

/// Its overloads are found by this argument, wherever they are declared.
struct From : py::handle {
  From(py::handle given) : handle(given) {}
};

template <std::default_initializable T>
T from(From given) {
  T value{};
  read(given, value);
  return value;
}

template <Bound T>
void read(From given, T& value) {
  value = bound<T>(given);
}

inline void read(From given, double& value) {
  value = PyFloat_AsDouble(given.ptr());
  if (value == -1 && PyErr_Occurred() != nullptr) throw WrongType(given, "a number");
}

inline void read(From given, bool& value) {
  if (!py::isinstance<py::bool_>(given) &&
      !py::isinstance(given, py::module_::import("numpy").attr("bool_")))
    throw WrongType(given, "True or False");
  value = given.cast<bool>();
}

/// It takes what Python takes as an index, and so no float.
template <std::integral T>
void read(From given, T& value) {
  const auto whole = py::reinterpret_steal<py::object>(PyNumber_Index(given.ptr()));
  const long long number = whole ? PyLong_AsLongLong(whole.ptr()) : 0;
  if (PyErr_Occurred() != nullptr || !std::in_range<T>(number)) {
    PyErr_Clear();
    throw WrongType(given, "a whole number");
  }
  value = static_cast<T>(number);
}

inline void read(From given, std::string& value) {
  if (!py::isinstance<py::str>(given)) throw WrongType(given, "a string");
  value = given.cast<std::string>();
}

/// The names are those of the enumeration, in its order.
template <class Enum>
  requires std::is_enum_v<Enum>
void choose(From given, Enum& value, std::initializer_list<const char*> names) {
  std::string allowed;
  for (int n = 0; const char* name : names) {
    if (py::isinstance<py::str>(given) &&
        PyUnicode_CompareWithASCIIString(given.ptr(), name) == 0) {
      value = static_cast<Enum>(n);
      return;
    }
    allowed += std::string(n++ == 0 ? "one of '" : ", '") + name + "'";
  }
  throw mm::InvalidInput(WrongType(given, allowed).what());
}

/// A number stands for a list of one.
inline void read(From given, std::vector<double>& values) {
  values.clear();
  if (py::isinstance<py::tuple>(given) && py::len(given) == 0) return;
  const py::array any = py::array::ensure(given);
  // NumPy would turn None into NaN, parse strings, drop imaginary parts and lose a mask.
  if (!any || any.ndim() > 1 ||
      std::string_view("fiu").find(any.dtype().kind()) == std::string::npos ||
      py::hasattr(given, "recordmask"))
    throw WrongType(given, "a list of real numbers");
  const auto numbers = py::array_t<double, py::array::c_style | py::array::forcecast>::ensure(any);
  values.assign(numbers.data(), numbers.data() + numbers.size());
}

template <std::default_initializable T>
void read(From given, std::vector<T>& values) {
  if (!py::isinstance<py::iterable>(given)) throw WrongType(given, "a list");
  values.clear();
  values.reserve(py::len_hint(given));
  for (const py::handle item : given) read(From(item), values.emplace_back());
}

template <std::copyable T>
void read(From given, std::optional<T>& value) {
  if (given.is_none()) return value.reset();
  if constexpr (Bound<T>) {
    value = bound<T>(given);
  } else if constexpr (std::default_initializable<T>) {
    read(given, value.emplace());
  } else {
    read(given, value.emplace(0.0));
  }
}

/// Reads the members of an instance of one of the package's dataclasses.
class Members {
 public:
  Members(From given, const char* type) : object_(given), type_(type) {
    if (!py::isinstance(given, named(type)))
      throw WrongType(given, std::string("a micromacro.") + type);
  }

  template <std::destructible T>
  const Members& operator()(const char* name, T& member) const try {
    read(From((*this)[name]), member);
    return *this;
  } catch (const WrongType& fault) {
    throw py::type_error(std::string(type_) + '.' + name + ": " + fault.what());
  }

  /// A stack has hundreds of members, so their names are made into Python's strings only once.
  [[nodiscard]] py::object operator[](const char* name) const {
    static std::unordered_map<const char*, py::handle> strings;
    py::handle& key = strings[name];
    if (!key) key = PyUnicode_InternFromString(name);
    return py::getattr(object_, key);
  }

 private:
  py::handle object_;
  const char* type_;
};

/// A Python function of numbers. It takes the interpreter's lock for each call, and to let go.
class Function {
 public:
  explicit Function(py::handle given)
      : function_(new py::object(py::reinterpret_borrow<py::object>(given)), [](py::object* owned) {
          const py::gil_scoped_acquire lock;
          delete owned;
        }) {}

  double operator()(std::same_as<double> auto... arguments) const {
    const py::gil_scoped_acquire lock;
    return from<double>((*function_)(arguments...));
  }

 private:
  std::shared_ptr<py::object> function_;
};

/// A number, one of the `Native` classes, or a function of as many numbers as a T can take.
template <class T, int Most, class... Native>
  requires std::constructible_from<T, double>
void read_coefficient(From given, T& value, const char* allowed) {
  if (PyCallable_Check(given.ptr()) == 0) {
    if (PyNumber_Check(given.ptr()) == 0) throw WrongType(given, allowed);
    value = T(from<double>(given));
    return;
  }
  [[maybe_unused]] const auto take = [&](const auto& native) {
    value = T(native);
    return true;
  };
  if (((py::isinstance<Native>(given) && take(bound<Native>(given))) || ...)) return;
  // A table is a function of t, and must not pass for one of x.
  const int count =
      py::isinstance<mm::Tabulated>(given) ? 0 : named("_functions.arity")(given).cast<int>();
  if (count < 1 || count > Most) throw WrongType(given, allowed);
  const Function f(given);
  if (count == 1) value = T([f](double a) { return f(a); });
  if constexpr (Most >= 2) {
    if (count == 2) value = T([f](double a, double b) { return f(a, b); });
  }
  if constexpr (Most >= 3) {
    if (count == 3) value = T([f](double a, double b, double c) { return f(a, b, c); });
  }
}

}  // namespace python
