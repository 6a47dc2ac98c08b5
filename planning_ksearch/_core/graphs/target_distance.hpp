// The heuristic for a stored graph that has no other. It holds the true distances to the target, which Dijkstra's
// search computes backwards.
//
// That search keeps no edges, so it is several times faster than A*, and it saves A* nearly all of its work. It stops
// once it has settled the source. The vertices that it has not settled get the radius of the search as their estimate,
// so the heuristic stays consistent.
#pragma once

#include "graphs/digraph.hpp"

namespace ksearch {

class TargetDistance final : public Heuristic {
  public:
    TargetDistance(const Digraph& reversed, StateId source, StateId target);

    Cost evaluate(StateId state) override { return std::min(distances_[state], radius_); }
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    Array<Cost> distances_;  // exact below the radius
    Cost radius_ = kInfinity;
};

}  // namespace ksearch
