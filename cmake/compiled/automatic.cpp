// The automatic solves, with exact layers; and derivatives and fits.
#include <micromacro/automatic/derivatives_impl.hpp>
#include <micromacro/automatic/estimates_impl.hpp>
#include <micromacro/automatic/features.hpp>
#include <micromacro/automatic/one_group_impl.hpp>
#include <micromacro/automatic/refinement_impl.hpp>
#include <micromacro/fit/fit_impl.hpp>
