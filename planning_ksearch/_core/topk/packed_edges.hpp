// Stores the lists of incoming edges in about five bytes an edge.
//
// An edge's record holds its label and a link to the next older edge with the same target, in as few bits as they need.
// The edges of one expansion are consecutive and share one entry for their source. One bit marks the first of them, so
// counting those bits finds the entry. Another bit marks the edges that lowered their target's g, and the newest marked
// edge of a list is always the target's parent.
#pragma once

#include <array>
#include <bit>

#include "base/packed_array.hpp"

namespace ksearch {

// Edges are numbered in the order they are found.
using EdgeId = std::uint32_t;

struct Edge {
    StateId source;
    Label label;  // kNone into a sink
    EdgeId next;  // the next older edge with the same target
};

class PackedEdges {
  public:
    [[nodiscard]] EdgeId size() const { return static_cast<EdgeId>(records_.size()); }

    Edge operator[](EdgeId id) const {
        Decoded& decoded = decoded_[id % decoded_.size()];
        if (decoded.id != id) decoded = {id, decode(id)};
        return decoded.edge;
    }

    EdgeId add(const Edge& edge, bool is_parent) {
        const EdgeId id = size();
        if (id % kGroupSize == 0) {
            if (id >= kMaxId) throw std::bad_alloc();
            groups_.push_back({static_cast<std::uint32_t>(sources_.size()), 0, 0});
        }
        Group& group = groups_.back();
        if (edge.source != source_) {
            sources_.push_back(source_ = edge.source);
            group.opens_run |= bit(id);
        }
        group.was_parent |= is_parent ? bit(id) : 0;
        // Adding 1 turns kNone into 0.
        records_.push_back(Word{edge.label + 1} << link_bits(id) | (edge.next + 1));
        return id;
    }

    // The parent among the edges of the list that begins with `newest`, or kNone.
    [[nodiscard]] EdgeId parent(EdgeId newest) const {
        Memo& memo = memos_[newest % memos_.size()];
        if (memo.newest != newest) memo = {newest, find_parent(newest)};
        return memo.parent;
    }

    void set_parent(EdgeId newest, EdgeId id) {
        for (EdgeId newer = newest; newer != id; newer = (*this)[newer].next) {
            groups_[newer / kGroupSize].was_parent &= ~bit(newer);
        }
        groups_[id / kGroupSize].was_parent |= bit(id);
        memos_[newest % memos_.size()] = {newest, id};
    }

  private:
    static constexpr unsigned kGroupSize = 32;
    // A run is a sequence of edges with one source.
    struct Group {
        std::uint32_t runs_before;
        std::uint32_t opens_run;
        std::uint32_t was_parent;
    };
    // Enumerators ask for the same few edges and parents again and again.
    struct Decoded {
        EdgeId id = kNone;
        Edge edge{};
    };
    struct Memo {
        EdgeId newest = kNone;
        EdgeId parent = kNone;
    };

    static std::uint32_t bit(EdgeId id) { return 1U << (id % kGroupSize); }
    // Links lead to lower ids.
    static unsigned link_bits(EdgeId id) { return std::bit_width(id | 1U); }
    // std::popcount is a library call unless the build assumes a recent processor.
    static std::uint32_t count_bits(std::uint32_t x) {
        x -= x >> 1U & 0x55555555U;
        x = (x & 0x33333333U) + (x >> 2U & 0x33333333U);
        return ((x + (x >> 4U)) & 0x0F0F0F0FU) * 0x01010101U >> 24U;
    }

    [[nodiscard]] Edge decode(EdgeId id) const {
        const Word record = records_[id];
        const Group& group = groups_[id / kGroupSize];
        const std::uint32_t run = group.runs_before + count_bits(group.opens_run << (kGroupSize - 1 - id % kGroupSize));
        return {static_cast<StateId>(sources_[run - 1]), static_cast<Label>(record >> link_bits(id)) - 1,
                static_cast<EdgeId>(record & ((Word{1} << link_bits(id)) - 1)) - 1};
    }

    [[nodiscard]] EdgeId find_parent(EdgeId id) const {
        while (id != kNone && (groups_[id / kGroupSize].was_parent & bit(id)) == 0) id = (*this)[id].next;
        return id;
    }

    PackedArray records_;
    PackedArray sources_;  // by run
    Array<Group> groups_;
    StateId source_ = kNone;  // of the last run
    mutable std::array<Decoded, 2048> decoded_;
    mutable std::array<Memo, 512> memos_;
};

}  // namespace ksearch
