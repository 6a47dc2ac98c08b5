// The step of counterexample-guided pattern refinement that runs an abstract plan.
#pragma once

#include "abstractions/projector.hpp"

namespace ksearch {

// The variables outside the pattern for whose sake the projection's best plan from `state` fails in the real task
// (Rovner, Sievers and Helmert, 2019).
std::vector<Variable> find_flaws(const Projector& projector, const Projection& projection, const Costs& costs,
                                 Facts state, std::uint64_t seed);

}  // namespace ksearch
