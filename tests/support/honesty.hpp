#pragma once

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include <micromacro/model/answer.hpp>

#include "support/catch.hpp"

/// The accuracy of case n of a family: 1e-2, 1e-3 and so on to 1e-7, and then from the start.
inline double accuracy_of(int n) { return std::pow(10.0, -2 - n % 6); }

/// Holds a family of problems to the standard of docs/verification.md. A stated error is at least
/// half the true one in 99% of the results, and never under a fifth of it. No problem is called
/// accurate while it misses its goal by more than twice.
class Honesty {
 public:
  explicit Honesty(std::string family) : family_(std::move(family)) {}

  /// Begins a problem. The results that follow are of this answer.
  void begin(const micromacro::Answer& answer, double accuracy) {
    ++problems_;
    met_ += answer.is_accurate() ? 1 : 0;
    goal_ = answer.is_accurate() ? accuracy : HUGE_VAL;
  }

  /// One result. The reference is good to `doubt`, and the goal is a share of `scale`.
  void add(const char* name, const micromacro::Estimate& stated, double exact, double doubt,
           double scale) {
    const double error = std::abs(stated.value - exact);
    const double least = std::max(error - doubt, 0.0);
    CAPTURE(name, stated.value, exact, stated.error, error, doubt, scale);
    CHECK(stated.error >= least / 5);
    CHECK(least / goal_ <= 2 * scale);
    ++results_;
    if (!(stated.error >= least / 2)) {
      ++short_;
      WARN(name << " states " << stated.error / least << " of its error");
    }
    if (error > 3 * doubt) ratios_.push_back(stated.error / error);
  }

  [[nodiscard]] int met() const { return met_; }

  /// Prints the family's row of the manual's table. The ratios are of the results whose error the
  /// reference can see, and a family with none would have tested nothing.
  void check() {
    REQUIRE_FALSE(ratios_.empty());
    std::ranges::sort(ratios_);
    std::printf(
        "count: %s: %d problems, %d accurate; %d results, %d state under half their error; "
        "stated over true in %zu: least %.2g, median %.2g\n",
        family_.c_str(), problems_, met_, results_, short_, ratios_.size(), ratios_[0],
        ratios_[ratios_.size() / 2]);
    CHECK(short_ <= results_ / 100);
  }

 private:
  std::string family_;
  int problems_ = 0;
  int met_ = 0;
  int results_ = 0;
  int short_ = 0;
  double goal_ = 0;
  std::vector<double> ratios_;
};
