// The automatic solves, with exact layers.
#include <micromacro/automatic/estimates_impl.hpp>
#include <micromacro/automatic/features.hpp>
#include <micromacro/automatic/one_group_impl.hpp>
#include <micromacro/automatic/refinement_impl.hpp>
