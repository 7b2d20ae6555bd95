// Linked beside the README's program: a definition in a header that is not inline would clash.
#include <micromacro/micromacro.hpp>

#include <micromacro/analysis/convergence.hpp>
#include <micromacro/io/csv.hpp>

static_assert(MICROMACRO_VERSION_MAJOR >= 1);
