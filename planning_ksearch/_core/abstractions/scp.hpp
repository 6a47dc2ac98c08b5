// The heuristic that takes the maximum over several saturated cost partitionings.
//
// Each partitioning has one lane of a vector of sums. If many partitionings use a abstraction, each of its abstract
// states has a row with its distance in every lane, so that one vector addition serves them all. The rows of the other
// abstractions would be mostly zeros, so each partitioning keeps its own tables for those. Lanes are wide enough that
// no sum overflows, and their largest value marks a dead end.
//
// The abstract states of projections are updated from the variables that differ from the last state's. An explicit
// abstraction is asked once for each state, however many tables use it.
//
// The heuristic is admissible. It is also consistent, unless the space merges symmetric states.
#pragma once

#include "abstractions/partition.hpp"
#include "planning/planning_space.hpp"

namespace ksearch {

inline constexpr std::size_t kMaxPartitions = 16;

// The abstractions in `dead_end_detectors` add nothing to the estimate, and only recognise dead ends.
std::unique_ptr<Heuristic> make_scp(const PlanningSpace& space, const Projector& projector,
                                    const std::vector<const Partition*>& partitions,
                                    const std::vector<SharedAbstraction>& dead_end_detectors);

}  // namespace ksearch
