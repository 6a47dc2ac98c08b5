// Stores what is known of the costs of edges. The estimators form layers, and the oracle is the function that calls
// them. Layers are applied to an edge in order, and the edge's depth is the number that have been applied. A lower
// bound never falls, an upper bound never rises, and the oracle is never asked the same question twice.
//
// The leading layers that do not read the state are called shared, because the oracle is asked only once for each
// label. With `by_edge`, as in the paper's algorithms, they are still applied and counted edge by edge. Without it, a
// shared layer that is applied to one edge holds for all edges with that label.
#pragma once

#include <memory>
#include <optional>

#include "base/state_space.hpp"

namespace ksearch {

// The tightest bounds of the layers applied so far. `lower` is negative before any layer has answered, and kInfinity if
// the edge cannot be used.
struct Bounds {
    Cost lower = -1;
    Cost upper = kInfinity;
};

struct Arc {
    StateId source;
    Label label;
    StateId target;
    std::uint32_t id;  // counts on from Estimates::first_edge_id() of the source
};

// A list of edges, usually a path. Python holds it as one object, however long it is.
struct Route {
    std::vector<Arc> arcs;
};

class Estimates {
  public:
    struct Request {
        Arc arc;
        Bounds known;
    };
    // For each request the bounds as this layer tightens them, or nothing if it has no estimator for the edge.
    using Oracle = std::function<std::vector<std::optional<Bounds>>(std::size_t layer, std::span<const Request>)>;
    // Given the requests that are about to go to the oracle, further edges to ask the same layer about.
    using Filler = std::function<std::vector<Arc>(std::span<const Request>, std::size_t layer)>;
    static constexpr std::size_t kMaxLayers = 255;

    Estimates(std::shared_ptr<StateSpace> space, std::size_t layers, std::size_t shared_layers, std::size_t labels,
              bool by_edge, Oracle oracle);

    [[nodiscard]] StateSpace& space() const { return *space_; }
    [[nodiscard]] std::size_t layers() const { return applications_.size(); }
    [[nodiscard]] bool is_shared(std::size_t layer) const { return layer < shared_layers_; }
    // Edges with the same key get the same answer from this layer.
    [[nodiscard]] std::uint32_t question_key(const Arc& arc, std::size_t layer) const {
        return is_shared(layer) ? arc.label : arc.id;
    }
    // Whether the oracle has yet to be asked this layer's question about the edge.
    [[nodiscard]] bool is_unasked(const Arc& arc, std::size_t layer) const {
        return (is_shared(layer) ? label_depths_[arc.label] : depth(arc)) <= layer;
    }
    // Returns an edge without source or target for each label. Only the shared layers can be applied to these.
    [[nodiscard]] std::vector<Arc> all_labels() const;
    void set_filler(Filler filler) { filler_ = std::move(filler); }
    // Returns the id of the first of a state's `count` edges. The others have the ids that follow it.
    std::uint32_t first_edge_id(StateId state, std::size_t count);
    // Replaces `arcs` by the edges to all of a state's successors.
    void arcs_from(StateId state, std::span<const Step> successors, std::vector<Arc>& arcs);

    [[nodiscard]] std::size_t depth(const Arc& arc) const {
        if (by_edge_) return depths_[arc.id];
        const std::size_t shared = shared_layers_ == 0 ? 0 : label_depths_[arc.label];
        return shared_layers_ == layers() ? shared : std::max<std::size_t>(shared, depths_[arc.id]);
    }
    [[nodiscard]] Bounds bounds(const Arc& arc) const {
        const std::size_t applied = depth(arc);
        if (applied == 0) return {};
        return applied <= shared_layers_ ? answer(arc.label, applied - 1).bounds : edge_bounds_[arc.id];
    }
    [[nodiscard]] Cost lower(const Arc& arc) const { return std::max<Cost>(0, bounds(arc).lower); }

    // Applies the edge's next layer.
    void apply(const Arc& arc) {
        const std::size_t layer = depth(arc);
        if (!by_edge_ || layer >= shared_layers_ || layer >= label_depths_[arc.label]) [[unlikely]] {
            refine({&arc, 1}, layer);
        } else {
            apply_shared(arc, layer);
        }
    }
    // Applies `layer` to those of the edges for which it is next, with one question to the oracle.
    void refine(std::span<const Arc> arcs, std::size_t layer);
    // Returns the first of the edges whose next layer is `layer`, as many as `calls` calls of the estimator would
    // cover.
    [[nodiscard]] std::vector<Arc> pending(std::span<const Arc> arcs, std::size_t layer, std::size_t calls) const;
    // Brings every label to this depth, which must not exceed the shared layers.
    void refine_labels(std::size_t depth);
    [[nodiscard]] std::vector<Cost> label_lower_bounds() const;
    // How many labels `layer` has not been asked about.
    [[nodiscard]] std::size_t labels_without(std::size_t layer) const;

    [[nodiscard]] const std::vector<std::uint64_t>& applications() const { return applications_; }

  private:
    struct Answer {
        Bounds bounds;
        bool given = false;
    };
    [[nodiscard]] const Answer& answer(Label label, std::size_t layer) const {
        return answers_[label * shared_layers_ + layer];
    }
    void apply_shared(const Arc& arc, std::size_t layer) {
        ++depths_[arc.id];
        applications_[layer] += answer(arc.label, layer).given ? 1 : 0;
    }
    [[nodiscard]] std::vector<Request> requests_for(std::span<const Arc> arcs, std::size_t layer) const;
    void ask(std::size_t layer, std::span<const Request> requests);

    std::shared_ptr<StateSpace> space_;
    std::size_t shared_layers_;
    bool by_edge_;
    Oracle oracle_;
    Filler filler_;
    Array<std::uint8_t> label_depths_;
    Array<Answer> answers_;  // by label and shared layer
    Array<std::uint32_t> first_edge_;
    Array<std::uint8_t> depths_;
    Array<Bounds> edge_bounds_;  // of the edges that are deeper than the shared layers
    std::vector<std::uint64_t> applications_;
};

}  // namespace ksearch
