#pragma once

#include <string>
#include <vector>

#include "results.hpp"
#include "support/figure.hpp"

// What all the pictures over x share.
namespace slab {

inline constexpr const char* key_below = "set bmargin 6; set key below maxcols 3 samplen 2";

/// A panel over the view, with the layers in it.
support::Panel panel_in_x(const Case& given, const std::string& title, const std::string& y_label);

/// Six at most of so many frames, in order and with the last.
std::vector<std::size_t> frames_to_draw(std::size_t count);

/// Follows a field over the view, with its jumps, at about a point for each pixel.
void trace(const Case& given, const mm::Field& field, double factor, support::Series& curve);

}  // namespace slab
