// The highest cost of any path in an explored graph, which tells whether all paths fit into the core's integers.
//
// A cycle with a cost makes the paths' costs grow without end. Otherwise all edges within a strongly connected
// component are free, so its states share one highest cost from the start. Gabow's (2000) depth-first search, run
// backwards from the sink, finishes each component after all those that lead to it.
#pragma once

#include "topk/astar.hpp"

namespace ksearch {

// Returns 0 if there is no path to the first sink, and throws CostOverflow if some path costs kInfinity or more.
Cost highest_path_cost(AStar& astar);

}  // namespace ksearch
