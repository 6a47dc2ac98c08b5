// Fills the batches of a layer. A lazy search needs only a few edges at a time, so the rest of a batch is a guess: the
// edges that an A* would meet first if it started from those few and trusted the lower bounds known so far.
//
// A guess only costs calls. Estimating an edge early never changes its bounds, and layers are still applied in order.
// The effort of a guess grows with the size of the batch and never with that of the state space.
#pragma once

#include <unordered_set>

#include "estimation/estimates.hpp"

namespace ksearch {

class BatchFiller {
  public:
    // `sizes` has the number of edges in a full batch of each layer, or 1 if the layer's batches are not to be filled.
    BatchFiller(Estimates& estimates, std::vector<std::size_t> sizes, std::function<Cost(StateId)> goal_distance)
        : estimates_(estimates), sizes_(std::move(sizes)), goal_distance_(std::move(goal_distance)) {}

    // Further edges that have not had `layer`, as many as fit into the last batch of the `needed` ones.
    std::vector<Arc> operator()(std::span<const Estimates::Request> needed, std::size_t layer) const;

  private:
    struct Selection {
        std::size_t layer;
        std::size_t wanted;
        std::unordered_set<std::uint32_t> subjects;
        std::vector<Arc> arcs;
    };

    void select(const Arc& arc, Selection& selection) const;
    void look_ahead(std::span<const Estimates::Request> needed, Selection& selection) const;

    Estimates& estimates_;
    std::vector<std::size_t> sizes_;
    std::function<Cost(StateId)> goal_distance_;
};

}  // namespace ksearch
