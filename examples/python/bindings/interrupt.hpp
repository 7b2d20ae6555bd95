#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

namespace python {

namespace py = pybind11;

/// Lets Ctrl-C into a solve that runs without the interpreter's lock.
class Interrupt {
 public:
  /// Runs work(should_stop) without the lock. Raises what a signal's handler has raised.
  template <std::invocable<const std::function<bool()>&> Work>
  static auto released(const Work& work) {
    Interrupt watch;
    try {
      const py::gil_scoped_release unlocked;
      auto result = work([&watch] { return watch.check(); });
      // solve_each() keeps what its solves throw.
      if (watch.is_raised_) throw Stopped();
      return result;
    } catch (const Stopped&) {
      std::rethrow_exception(watch.raised_);
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  struct Stopped : std::exception {};

  /// It throws, so that no half-refined answer is returned. Only the caller's thread sees signals.
  bool check() {
    if (is_raised_) throw Stopped();
    if (std::this_thread::get_id() != caller_ || Clock::now() < next_) return false;
    const py::gil_scoped_acquire lock;
    next_ = Clock::now() + pause;
    if (PyErr_CheckSignals() == 0) return false;
    raised_ = std::make_exception_ptr(py::error_already_set());
    is_raised_ = true;
    throw Stopped();
  }

  /// A user does not notice this, while waiting for the lock, 5 ms at most, then costs little.
  static constexpr std::chrono::milliseconds pause{100};

  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_ = Clock::now() + pause;
  std::exception_ptr raised_;
  std::atomic<bool> is_raised_ = false;
};

}  // namespace python
