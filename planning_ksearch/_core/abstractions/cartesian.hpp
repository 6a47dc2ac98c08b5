// Builds Cartesian abstractions by counterexample-guided refinement (Seipp and Helmert, 2018).
//
// A cheapest abstract plan is run in the real task. Where it fails, the abstract state is split so that it cannot fail
// in that way again. After a flaw the real state is mended and the run goes on, so one search yields many splits.
//
// Each abstraction is for one part of the task, so that different ones need the costs of different operators. That part
// is to reach one fact of the goal, or a landmark. For a landmark, the abstraction covers only the states whose facts
// the delete relaxation reaches without it. None of them is a goal state, and only the landmark's achievers lead out of
// them. All other states have the estimate 0.
#pragma once

#include "abstractions/projector.hpp"

namespace ksearch {

// Returns the stored facts that every relaxed plan has to make true.
Facts find_landmarks(const Projector& projector);

// Refines until the plans from `starts` have no flaws under these costs, or the memory or the work is used up. `target`
// is a fact of the goal or, with `as_landmark`, any fact. Returns null if the goal may be reached without that one.
std::shared_ptr<Abstraction> refine_cartesian(const Projector& projector, Fact target, bool as_landmark,
                                              const Costs& costs, const std::vector<Facts>& starts,
                                              std::size_t max_bytes, Work max_work);

}  // namespace ksearch
