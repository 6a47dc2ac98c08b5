// A slow heuristic that learns something about the successors of a state while it evaluates that state.
//
// What a successor inherits in this way costs next to nothing, and often puts it beyond a search's bound already.
#pragma once

#include "base/state_space.hpp"

namespace ksearch {

class IncrementalHeuristic : public Heuristic {
  public:
    // A lower bound on evaluate_successor().
    virtual Cost inherited_estimate(StateId parent, Step step) = 0;

    // Whether a search should leave it at that until it is about to expand the successor. This pays where most states
    // within the bound are never expanded.
    bool lazy = false;
};

}  // namespace ksearch
