// Fills up the batches in which a layer of estimators is called. A lazy search needs only a few edges at a time, so the
// rest of a batch is a guess. The guess is the edges that A* would meet first if it started from the needed edges and
// trusted the lower bounds known so far.
//
// A wrong guess costs only calls of the estimator. Estimating an edge early never changes its bounds, and the layers
// are still applied in order. The work for a guess grows with the size of the batch, and never with that of the state
// space.
#pragma once

#include <unordered_set>

#include "estimation/estimates.hpp"

namespace ksearch {

class BatchFiller {
  public:
    // By layer, `sizes` has the number of edges in a full batch, or 1 if the layer's batches are not to be filled.
    // `by_label` says whether the estimator is asked only once for all edges of a label.
    BatchFiller(Estimates& estimates, std::vector<std::size_t> sizes, std::vector<bool> by_label,
                std::function<Cost(StateId)> goal_distance)
        : estimates_(estimates),
          sizes_(std::move(sizes)),
          by_label_(std::move(by_label)),
          asked_(sizes_.size()),
          goal_distance_(std::move(goal_distance)) {}

    // Returns further edges to which `layer` has not been applied, as many as fit into the last batch of the `needed`
    // ones.
    std::vector<Arc> operator()(std::span<const Estimates::Request> needed, std::size_t layer);

  private:
    struct Selection {
        std::size_t layer;
        std::size_t wanted;
        std::vector<Arc> arcs;
    };

    bool is_new(const Arc& arc, std::size_t layer) {
        return asked_[layer].insert(by_label_[layer] ? arc.label : arc.id).second;
    }
    void select(const Arc& arc, Selection& selection);
    void look_ahead(std::span<const Estimates::Request> needed, Selection& selection);

    Estimates& estimates_;
    std::vector<std::size_t> sizes_;
    std::vector<bool> by_label_;
    // By layer, the labels that it has been asked about, or else the edges of the batch that is being filled.
    std::vector<std::unordered_set<std::uint32_t>> asked_;
    std::function<Cost(StateId)> goal_distance_;
};

}  // namespace ksearch
