#pragma once

#include <array>
#include <vector>

#include <micromacro/core/limits.hpp>

// Figures that others have published, to compare with.
namespace support::published {

struct Point {
  double x, value;
};

// W. Bennett and R. G. McClarren, "Benchmarks for infinite medium, time dependent transport
// problems with isotropic scattering" (2022). rho is even in x.
inline const std::vector<Point> gaussian_pulse_at_1{{0, 0.536592424},
                                                    {0.471428571429, 0.436500609},
                                                    {0.942857142857, 0.199521959},
                                                    {1.41428571429, 0.0341010056},
                                                    {1.88571428571, 0.00150428433},
                                                    {2.35714285714, 1.39488839e-05}};
inline const std::vector<Point> square_source_at_1{{0, 0.889877558},
                                                   {0.540108021604, 0.408657819},
                                                   {1.08021604321, 0.0345408097},
                                                   {1.35027005401, 0.0028432312}};
inline const std::vector<Point> square_source_at_10{{0, 0.942856371},
                                                    {1.68033606721, 0.690309823},
                                                    {3.36067213443, 0.267476171},
                                                    {5.04100820164, 0.0530814976},
                                                    {6.72134426885, 0.00528049609},
                                                    {8.40168033607, 0.000212225277}};
// The plane pulse is B. D. Ganapol's AZURV1, from the same tables.
inline const std::vector<Point> plane_pulse_at_1{
    {0.180036007201, 0.655899048}, {0.540108021604, 0.510898471}, {0.900180036007, 0.270712197}};
inline const std::vector<Point> plane_pulse_at_5{
    {0.300060012002, 0.231238112}, {1.20024004801, 0.185701281},  {2.10042008402, 0.112807356},
    {3.00060012002, 0.0495618433}, {3.90078015603, 0.0140944375}, {4.80096019204, 0.00169012393}};

// J. S. Warsa, Ann. Nucl. Energy 29, 851 (2002), tabulated by R. G. McClarren: Reed's problem with
// 8 Gauss ordinates.
inline const std::vector<Point> reed{{1.0, 1.0},          {1.9, 0.9995056986}, {2.1, 0.1636484740},
                                     {2.5, 0.0300272227}, {2.9, 0.3454057714}, {4.0, 1.1051091081},
                                     {5.1, 1.3958760426}, {5.6, 1.9607398388}, {6.1, 1.4609236994},
                                     {7.0, 0.7047676723}, {7.9, 0.2729755417}};

// R. D. M. Garcia and C. E. Siewert, JQSRT 27, 141 (1982): f(0, -mu) and f(5, mu).
struct Exit {
  double mu, reflected, transmitted;
};
inline const std::vector<Exit> garcia_siewert{{0.05, 0.897797, 0.102202},
                                              {0.2, 0.869581, 0.130419},
                                              {0.5, 0.818996, 0.181004},
                                              {0.8, 0.770429, 0.229571},
                                              {1.0, 0.738721, 0.261279}};

// S. Chandrasekhar, Radiative Transfer (1950): Hopf's constant, the density deep in a half space
// under the inflow f = v.
inline constexpr double hopf_constant = 0.710446;

/// Chandrasekhar's H(1/2) and H(1) for conservative isotropic scattering.
inline const std::vector<Point> h_function{{0.5, 2.012779}, {1, 2.907811}};

/// A uniform slab under a beam, with the specular and the direct light counted in. From van de
/// Hulst, "Multiple Light Scattering" (1980), to 1e-5; the last is from Giovanelli, Optica Acta 2
/// (1955) 153, to 1e-4, for a half space.
struct LitSlab {
  double albedo, thickness, anisotropy, index, cosine, reflectance, transmittance;
};
inline const std::vector<LitSlab> van_de_hulst{{0.9, 2, 0.75, 1, 1, 0.09739, 0.66096},
                                               {0.99, 1, 0, 1, 0.5, 0.48652, 0.49163},
                                               {1, 1, 0, 1, 1, 0.34133, 0.65867},
                                               {1, 1, 0.5, 1, 1, 1 - 0.82389, 0.82389}};
inline constexpr LitSlab giovanelli{0.9, 100, 0, 1.5, 1, 0.2600, 0};

// The rest are from K. Matsuda and F. Li, "Multi-scale kinetic simulation: asymptotic preserving
// IMEX-BDF-DG schemes with three implicit-explicit partitionings". Errors are between N and 2N
// cells.

/// One block of a table: errors in rho and, if given, in <v g>, for N = cells, 2 cells, ...
struct Errors {
  double epsilon;
  micromacro::Index cells;
  std::vector<double> density;
  std::vector<double> current = {};
};

/// Example 1 with BDF2-DG2-S1, by the two approaches to starting.
inline const std::array<std::vector<Errors>, 2> initialisation{{
    {{0.5, 20, {2.307e-3, 5.620e-4, 1.389e-4, 3.451e-5}, {7.417e-4, 1.811e-4, 4.483e-5, 1.116e-5}},
     {1e-2, 10, {8.683e-3, 2.116e-3}, {2.820e-3, 7.065e-4}},
     {1e-6, 10, {8.670e-3, 2.114e-3}, {2.818e-3, 7.062e-4}}},
    {{0.5, 20, {2.298e-3, 5.599e-4, 1.384e-4, 3.438e-5}, {7.383e-4, 1.803e-4, 4.463e-5, 1.111e-5}},
     {1e-2, 10, {8.682e-3, 2.116e-3}, {2.820e-3, 7.065e-4}},
     {1e-6, 10, {8.669e-3, 2.114e-3}, {2.818e-3, 7.062e-4}}},
}};

/// Example 2 with Strategy 3, for orders 1, 2 and 3.
inline const std::array<std::vector<Errors>, 3> varying_scattering{{
    {{0.5, 40, {2.496e-2, 1.252e-2, 6.273e-3, 3.140e-3}},
     {1e-2, 40, {2.477e-2, 1.241e-2, 6.208e-3, 3.106e-3}},
     {1e-6, 40, {2.477e-2, 1.241e-2, 6.208e-3, 3.105e-3}}},
    {{0.5, 40, {1.339e-3, 3.371e-4, 8.382e-5, 2.092e-5}},
     {1e-2, 40, {1.265e-3, 3.189e-4, 7.960e-5, 1.990e-5}},
     {1e-6, 40, {1.282e-3, 3.210e-4, 8.022e-5, 2.006e-5}}},
    {{0.5, 40, {5.167e-5, 6.584e-6, 8.179e-7, 1.017e-7}},
     {1e-2, 40, {4.881e-5, 6.177e-6, 7.714e-7, 9.653e-8}},
     {1e-6, 40, {5.338e-5, 6.575e-6, 8.241e-7, 1.027e-7}}},
}};

/// Example 1 with RK3-DG3, for Strategies 1 and 2. The paper's last row for Strategy 2 at
/// epsilon = 1e-3 repeats the one above it by mistake, and is left out.
inline const std::array<std::vector<Errors>, 2> order_reduction{{
    {{1e-3, 20, {5.668e-5, 7.061e-6, 8.820e-7, 1.102e-7}, {3.062e-5, 6.290e-6, 1.482e-6, 3.435e-7}},
     {1e-6,
      20,
      {5.668e-5, 7.061e-6, 8.819e-7, 1.102e-7},
      {3.031e-5, 6.117e-6, 1.412e-6, 3.448e-7}}},
    {{1e-3, 20, {5.668e-5, 7.061e-6, 8.820e-7}, {1.889e-5, 2.354e-6, 2.940e-7}},
     {1e-6,
      20,
      {5.668e-5, 7.061e-6, 8.819e-7, 1.102e-7},
      {1.889e-5, 2.354e-6, 2.940e-7, 3.674e-8}}},
}};

/// Example 5 with Strategy 3, for orders 2 and 3: with equal steps, and with the paper's initial
/// fix.
inline const std::array<Errors, 2> ill_prepared_plain{{
    {1e-6,
     20,
     {3.09e-4, 1.71e-4, 8.11e-5, 4.16e-5, 2.06e-5},
     {1.03e-4, 5.69e-5, 2.70e-5, 1.39e-5, 6.88e-6}},
    {1e-6,
     20,
     {1.91e-4, 9.93e-5, 4.66e-5, 2.37e-5, 1.17e-5},
     {6.35e-5, 3.31e-5, 1.55e-5, 7.90e-6, 3.91e-6}},
}};
inline const std::array<Errors, 2> ill_prepared_fixed{{
    {1e-6,
     20,
     {7.65e-4, 1.67e-4, 4.57e-5, 1.19e-5, 3.04e-6},
     {1.18e-3, 2.77e-4, 7.08e-5, 1.79e-5, 4.49e-6}},
    {1e-6,
     20,
     {6.30e-4, 6.64e-5, 9.36e-6, 1.23e-6, 1.59e-7},
     {1.46e-3, 1.04e-4, 1.33e-5, 1.69e-6, 2.12e-7}},
}};

}  // namespace support::published
