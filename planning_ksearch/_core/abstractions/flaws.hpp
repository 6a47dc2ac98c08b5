// Finds the flaws of a pattern, for counterexample-guided pattern refinement (Rovner, Sievers and Helmert, 2019).
//
// It takes a cheapest plan of the projection and runs it in the real task. If a step is not applicable, or the goal
// does not hold at the end, the variables of the violated conditions are the flaws. A violated derived condition is
// traced through its rules to the stored variables that are to blame. Flaws always lie outside the pattern and are
// never derived, so any of them can be added to it. Among the goals that a plan misses, it usually names only those
// for which the plan has made a precondition true.
#pragma once

#include "abstractions/projector.hpp"

namespace ksearch {

// Returns the flaws of the projection's plan from `state`. `seed` breaks the ties between plans. Derived conditions are
// taken to hold unless `with_derived` is set.
std::vector<Variable> find_flaws(Projector& projector, const Abstraction& projection, const Costs& costs, Facts state,
                                 std::uint64_t seed, bool with_derived);

}  // namespace ksearch
