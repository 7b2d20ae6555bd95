#pragma once

#include <memory>

namespace micromacro::detail {

/// Owns an object, or none, and copies it by its clone() when it is copied. T need be a complete
/// type only where the object is first handed over.
template <class T>
class Cloned {
 public:
  Cloned() = default;
  explicit Cloned(std::unique_ptr<T> object)
      : object_(object.release(), [](T* owned) { delete owned; }),
        clone_([](const T& owned) -> T* { return owned.clone().release(); }) {}
  Cloned(const Cloned& other)
      : object_(other ? other.clone_(*other) : nullptr, other.object_.get_deleter()),
        clone_(other.clone_) {}
  Cloned(Cloned&&) noexcept = default;
  Cloned& operator=(const Cloned& other) {
    if (this != &other) *this = Cloned(other);
    return *this;
  }
  Cloned& operator=(Cloned&&) noexcept = default;
  ~Cloned() = default;

  explicit operator bool() const { return object_ != nullptr; }
  T* operator->() { return object_.get(); }
  const T* operator->() const { return object_.get(); }
  T& operator*() { return *object_; }
  const T& operator*() const { return *object_; }

 private:
  std::unique_ptr<T, void (*)(T*)> object_{nullptr, nullptr};
  T* (*clone_)(const T&) = nullptr;
};

}  // namespace micromacro::detail
