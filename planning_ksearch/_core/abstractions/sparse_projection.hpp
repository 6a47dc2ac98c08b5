// Builds a projection that has only the abstract states which can be reached, found by a forward search.
//
// Its pattern may thus have hundreds of variables, if they constrain one another. The pattern is first extended by all
// variables that decide its conditional effects, so those are exact. A derived condition counts as met unless the
// pattern refutes it. For that, each derived variable has two copies: one says that it may be true, whatever the other
// variables are, and one says that it must be.
//
// The search starts from the given states, and every successor of a known abstract state is known too. If the initial
// state is among them, only a symmetric image of a reachable state can be unknown. Its estimate is 0.
#pragma once

#include "abstractions/projector.hpp"

namespace ksearch {

// Returns null if the projection would take more than this much memory or work.
std::shared_ptr<Abstraction> project_sparsely(Projector& projector, const std::vector<Variable>& pattern,
                                              const std::vector<Facts>& starts, std::size_t max_bytes, Work max_work);

}  // namespace ksearch
