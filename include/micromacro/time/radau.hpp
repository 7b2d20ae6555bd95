#pragma once

#include "micromacro/time/method.hpp"

namespace micromacro {
namespace detail {

// With the tableau diagonalised as A = T diag(shift) T^-1 and n_i = sum_j T^-1_ij, pole i has
// data[j] = T^-1_ij / n_i and weight = T_last,i n_i. One of each conjugate pair counts twice.
// clang-format off
inline constexpr FixedArray<Collocation, 4> radau_rules{{
    backward_euler,
    {2, {1.0 / 3, 1.0}, 1, {{
        {{1.0 / 3, 0.23570226039551584}, {1.0, -2.8284271247461901},
         {{{1.0, -0.35355339059327376}, {0.0, 0.35355339059327376}}}}}}},
    {3, {0.15505102572168219, 0.64494897427831781, 1.0}, 2, {{
        {{0.16255558520216132, 0.18494932440714078}, {-4.0297778578124167, -1.4730151100815936},
         {{{0.87450002148303918, -0.44444742205448704}, {0.27752776784432883, 0.53678501165023384},
           {-0.15202778932736801, -0.092337589595746795}}}},
        {0.27488882959567737, 5.0297778578124167,
         {0.83079585414719287, 0.065148567198071111, 0.10405557865473602}}}}},
    {4, {0.088587959512703947, 0.40946686444073471, 0.78765946176084706, 1.0}, 2, {{
        {{0.097050482335131762, 0.1441824711215368}, {-1.4027542707541119, 5.679732241784503},
         {{{0.76258685236866758, -0.50179352314110307}, {0.47260973491534809, 0.5280696651887153},
           {-0.33518343104356766, 0.0061954845791153184},
           {0.099986843759551992, -0.032471626626727546}}}},
        {{0.18866380337915395, 0.061774416896890817}, {2.4027542707541119, -24.310112901658429},
         {{{0.72452484719397732, -0.14484449633077032}, {0.23428181020388833, 0.12749130453829916},
           {0.05954753330046185, -0.023778967549592195},
           {-0.018354190698327503, 0.041132159342063365}}}}}}},
}};
// clang-format on

inline StepTable radau_table(int stages) {
  StepTable table;
  table.add_row() = {1, 1, 1, {{{0, 1, 1}}}, &radau_rules[stages - 1]};
  return table;
}

}  // namespace detail

/// U_i = u[n] + dt sum_j a_ij G(U_j), collocation at the right Radau points, for FullyImplicit.
///
/// It is L-stable, of order 2 Stages - 1, and keeps order Stages + 1 under time-dependent inflow. A
/// step is one complex solve for every two stages.
template <int Stages>
  requires(detail::rule(Stages >= 1 && Stages <= 4, "RadauIIA must have from 1 to 4 stages"))
struct RadauIIA {
  static constexpr TimeMethod method{TimeFamily::radau, Stages};
};

}  // namespace micromacro
