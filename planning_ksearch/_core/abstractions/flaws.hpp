// Finds the flaws of a pattern, for counterexample-guided pattern refinement (Rovner, Sievers and Helmert, 2019).
//
// It takes a cheapest plan of the projection and runs it in the real task. If a step is not applicable, or the goal
// does not hold at the end, the variables of the violated conditions are the flaws. Flaws always lie outside the
// pattern and are never derived, so any of them can be added to it.
#pragma once

#include "abstractions/projector.hpp"

namespace ksearch {

// Returns the flaws of the projection's plan from `state`. `seed` breaks the ties between plans.
std::vector<Variable> find_flaws(const Projector& projector, const Projection& projection, const Costs& costs,
                                 Facts state, std::uint64_t seed);

}  // namespace ksearch
