#pragma once

#include "micromacro/strategy/scheme.hpp"

// What a scheme must be. It is a macro because static_assert takes only a literal, and the compiler
// and the run should say the same.
#define MICROMACRO_RULES(RULE)                                                                   \
  RULE(order, "the order must be from 1 to 5")                                                   \
  RULE(streaming,                                                                                \
       "streaming may be implicit only if the current, the gradient and absorption are too")     \
  RULE(multistep_size,                                                                           \
       "a multistep must have from 1 to 5 steps, that many weights in a and in b, and one more " \
       "in c")                                                                                   \
  RULE(multistep_consistency,                                                                    \
       "a multistep must be consistent, to 1e-8: a must add up to 1, and b and c must each add " \
       "up to steps - sum k a_k")                                                                \
  RULE(multistep_diagonal,                                                                       \
       "the last weight in c of a multistep must be positive, since scattering is implicit")     \
  RULE(zero_stability,                                                                           \
       "a multistep must be zero-stable: z^steps - sum a_k z^k may have no root outside the "    \
       "unit circle, and only a simple one at 1")                                                \
  RULE(tableau_size,                                                                             \
       "a tableau must have from 1 to 4 stages, and row i at most i + 1 explicit weights and "   \
       "i + 2 implicit ones")                                                                    \
  RULE(tableau_consistency,                                                                      \
       "a tableau must be consistent, to 1e-8: the explicit and the implicit weights of a row "  \
       "must have the same sum, which is 1 in the last row")                                     \
  RULE(tableau_diagonal,                                                                         \
       "each stage of a tableau must have a positive implicit weight on itself, and the last "   \
       "stage is the new level: a final explicit update is not allowed")

#define MICROMACRO_PAIRING_RULE                                                                  \
  "Strategies 1 to 3, and all others with explicit streaming, take BDF1 to BDF5 or RK1 to RK3, " \
  "and the implicit strategy takes BDF1, BDF2, Radau1 to Radau4 or SDIRK1 to SDIRK3. Each also " \
  "takes a table that is not built in"

namespace micromacro::detail {

constexpr Flaw flaw_of(const Scheme& scheme) {
  return flaw_of(scheme.order, scheme.partition(), scheme.time);
}

/// A constraint and not an assertion, so that a program can ask which pairs there are.
template <Flaw Found>
concept Paired = rule(Found != Flaw::pairing, MICROMACRO_PAIRING_RULE);

/// Refuses any other flaw at compile time.
template <Flaw Found>
struct Checked {
#define MICROMACRO_ASSERT(name, sentence) static_assert(Found != Flaw::name, sentence);
  MICROMACRO_RULES(MICROMACRO_ASSERT)
#undef MICROMACRO_ASSERT
};

MICROMACRO_COLD const Scheme& validated(const Scheme& scheme) {
  require_between("order", scheme.order, 1, limits::order);
  const Flaw found = flaw_of(scheme);
  if (found == Flaw::none) return scheme;
  const char* reason = MICROMACRO_PAIRING_RULE;
#define MICROMACRO_CHOOSE(name, sentence) \
  if (found == Flaw::name) reason = sentence;
  MICROMACRO_RULES(MICROMACRO_CHOOSE)
#undef MICROMACRO_CHOOSE
  refuse({"scheme = ", scheme.name(), " is not allowed: ", reason});
}

}  // namespace micromacro::detail

#undef MICROMACRO_RULES
#undef MICROMACRO_PAIRING_RULE
