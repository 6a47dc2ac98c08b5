// The maximum over several saturated cost partitionings.
//
// Where many partitionings use a projection, an abstract state has one row with its distance in each, so that one
// vector addition serves them all. Other rows would be mostly zeros, so each partitioning keeps those tables by itself.
#pragma once

#include "abstractions/partition.hpp"
#include "planning/planning_space.hpp"

namespace ksearch {

inline constexpr std::size_t kMaxPartitions = 16;

// `dead_end_detectors` only recognise dead ends.
std::unique_ptr<Heuristic> make_scp(const PlanningSpace& space, const Projector& projector,
                                    const std::vector<const Partition*>& partitions,
                                    const std::vector<SharedProjection>& dead_end_detectors);

}  // namespace ksearch
