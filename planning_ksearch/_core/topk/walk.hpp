// Enumerates the walks from a node to the end of a graph that has no dead ends. It works depth first and without
// recursion. BELA* uses it for the prefixes and the suffixes of a centroid.
//
// Following the first move of each node must lead to the end without a cycle, and all cycles must cost nothing. Every
// cycle then has a zero-cost move that is not a first move, and such a move is called a detour. With a cap on the
// number of detours, the number of walks is finite.
#pragma once

#include "base/state_space.hpp"

namespace ksearch {

struct Move {
    Step step;
    std::uint32_t to;
    bool is_free;
};

// Graph has first(node) and after(node, choice), which return a choice or kNone; is_end(node); and move(node, choice).
// A walk may stop at an end node, and that is the end node's first move.
template <class Graph>
class Walk {
  public:
    explicit Walk(Graph graph) : graph_(graph) {}

    void restart(std::uint32_t node) {
        steps_.clear();
        forks_.clear();
        detours_ = unchanged_ = 0;
        descend(node);
    }

    // Moves to the next walk with at most `allowance` detours. Sets `capped` if the allowance ruled one out.
    bool advance(std::uint32_t allowance, bool& capped) {
        while (!forks_.empty()) {
            const Fork fork = forks_.back();
            forks_.back().choice = graph_.after(fork.node, fork.choice);
            if (forks_.back().choice == kNone) forks_.pop_back();
            const Move move = graph_.move(fork.node, fork.choice);
            if (move.is_free && fork.detours >= allowance) {
                capped = true;
                continue;
            }
            detours_ = fork.detours + (move.is_free ? 1 : 0);
            steps_.resize(fork.depth);
            unchanged_ = std::min(unchanged_, fork.depth);
            steps_.push_back(move.step);
            descend(move.to);
            return true;
        }
        return false;
    }

    [[nodiscard]] const Array<Step>& steps() const { return steps_; }
    // Returns how many of the first steps have not changed since the last call.
    std::uint32_t take_unchanged() { return std::exchange(unchanged_, static_cast<std::uint32_t>(steps_.size())); }
    [[nodiscard]] std::uint32_t detours() const { return detours_; }
    [[nodiscard]] bool has_forks() const { return !forks_.empty(); }

  private:
    struct Fork {
        std::uint32_t node;
        std::uint32_t choice;  // the next one to try
        std::uint32_t depth;
        std::uint32_t detours;
    };

    void descend(std::uint32_t node) {
        const std::size_t depth = steps_.size();
        for (bool ended = false; !ended;) {
            ended = graph_.is_end(node);
            const std::uint32_t choice = graph_.first(node);
            const std::uint32_t other = ended ? choice : graph_.after(node, choice);
            if (other != kNone) forks_.push_back({node, other, static_cast<std::uint32_t>(steps_.size()), detours_});
            if (!ended) {
                const Move move = graph_.move(node, choice);
                steps_.push_back(move.step);
                node = move.to;
            }
        }
        spend(20 * static_cast<Work>(1 + steps_.size() - depth));
    }

    Graph graph_;
    Array<Step> steps_;
    Array<Fork> forks_;
    std::uint32_t detours_ = 0;
    std::uint32_t unchanged_ = 0;
};

}  // namespace ksearch
