// Stores every edge that A* has seen, and which edge is the parent of each state.
//
// Edges are numbered in the order in which they are added, and never change. Each links to the next older edge with the
// same target, so the edges into a state form a list. On a planning task memory runs out first, so the edges are
// packed. A graph has long paths and cheap expansions, where packing would double the time, so its edges are stored
// plainly.
#pragma once

#include "topk/packed_edges.hpp"

namespace ksearch {

class EdgeLog {
  public:
    explicit EdgeLog(bool packs) : packs_(packs) {}

    [[nodiscard]] EdgeId size() const { return packs_ ? packed_.size() : static_cast<EdgeId>(plain_.size()); }
    Edge operator[](EdgeId id) const { return packs_ ? packed_[id] : plain_[id]; }

    // Here and below, `target` is the index of the target's node, and `newest` is the first edge of its list.
    EdgeId add(const Edge& edge, std::uint32_t target, bool is_parent) {
        if (packs_) return packed_.add(edge, is_parent);
        const EdgeId id = plain_.add(edge);
        if (is_parent) parents_[target] = id;
        return id;
    }
    [[nodiscard]] EdgeId parent(std::uint32_t target, EdgeId newest) const {
        return packs_ ? packed_.parent(newest) : parents_[target];
    }
    // Makes the edge with this source and label, which must already be in the list, the target's parent.
    void set_parent(std::uint32_t target, EdgeId newest, StateId source, Label label) {
        EdgeId id = newest;
        for (Edge e = (*this)[id]; e.source != source || e.label != label; e = (*this)[id]) id = e.next;
        if (packs_) {
            packed_.set_parent(newest, id);
        } else {
            parents_[target] = id;
        }
    }
    void set_node_count(std::size_t count) {
        if (!packs_) parents_.resize(count, kNone);
    }

  private:
    bool packs_;
    Array<Edge> plain_;
    Array<EdgeId> parents_;
    PackedEdges packed_;
};

}  // namespace ksearch
