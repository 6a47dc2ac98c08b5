// The heuristic of a stored graph that has no other: true distances to the target, from Dijkstra's search backwards.
//
// That search keeps no edges, which makes it several times faster than the A* that it spares nearly all its work. It
// stops once it has settled the source. Vertices beyond get its radius, so the estimates stay consistent.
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
