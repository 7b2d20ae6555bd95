#pragma once

#include <unistd.h>

#include <iostream>

#include "common.hpp"
#include "support/stopwatch.hpp"

namespace slab {

/// A line on standard error that shows how far a run has come, if that is a terminal.
class Progress {
 public:
  Progress(double start, double end, std::string label = "")
      : start_(start), end_(end), label_(std::move(label)) {}
  ~Progress() { clear(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void update(double time) {
    if (!is_due()) return;
    const double left = shown_at_ * (end_ - time) / (time - start_);
    std::cerr << '\r' << label_ << "t = " << show(time) << ", " << std::floor(100 * time / end_)
              << "%, about " << in_words(left) << " left\033[K" << std::flush;
  }

  /// These two are for a solve that takes no steps.
  void wait() {
    if (is_due())
      std::cerr << '\r' << label_ << in_words(shown_at_) << " so far\033[K" << std::flush;
  }
  void count(std::int64_t passes) {
    if (is_due()) std::cerr << "\r" << passes << " passes over the groups\033[K" << std::flush;
  }

  void clear() const {
    if (shown_at_ > 0) std::cerr << "\r\033[K" << std::flush;
  }

 private:
  bool is_due() {
    if (!on_terminal_ || watch_.seconds() < shown_at_ + 0.2) return false;
    shown_at_ = watch_.seconds();
    return true;
  }

  static std::string in_words(double seconds) {
    if (seconds < 100) return show(std::ceil(seconds)) + " s";
    if (seconds < 6000) return show(std::round(seconds / 60)) + " min";
    return show(seconds / 3600, 2) + " h";
  }

  double start_, end_;
  std::string label_;
  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  support::Stopwatch watch_;
  double shown_at_ = 0;
};

}  // namespace slab
