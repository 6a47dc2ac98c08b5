// Tests whether one path dominates another, which the search for minimal plans needs.
//
// A path dominates another if it costs no more and its actions are a proper subset of the other's. The actions of a
// path are called its bag, which is a set or a multiset and is always kept sorted. Dominators compares a bag with those
// that have been seen so far, while has_smaller_path() searches the explored graph for a dominating path.
#pragma once

#include <map>

#include "base/id_map.hpp"
#include "topk/actions.hpp"
#include "topk/astar.hpp"

namespace ksearch {

// Sorted lists of actions, back to back. A set has each action once, and a multiset as often as it occurs.
class Bags {
  public:
    Bags() { ends_.push_back(0); }

    void push_back(std::span<const Action> bag) {
        actions_.append(bag);
        ends_.push_back(actions_.size());
    }
    std::span<const Action> operator[](std::uint32_t id) const {
        return {actions_.begin() + ends_[id], actions_.begin() + ends_[id + 1]};
    }

  private:
    Array<Action> actions_;
    Array<std::size_t> ends_;
};

// For each state, the bags of the suffixes that start there.
class Dominators {
  public:
    void add(StateId state, const Bags& bags, std::uint32_t id);
    // Whether one of the state's bags is a proper subset of `bag`.
    [[nodiscard]] bool dominate(StateId state, const Bags& bags, std::span<const Action> bag) const;

  private:
    // It has a bit for the hash of each action. Comparing signatures rules out nearly all bags that are not subsets.
    using Signature = std::array<Word, 2>;
    struct Entry {
        Signature signature;
        std::uint32_t bag;
    };
    static Signature sign(std::span<const Action> bag);

    IdMap places_;  // by state, in by_size_
    std::vector<std::map<std::size_t, std::vector<Entry>>> by_size_;
};

// Whether the explored graph has a path that costs at most `cost` and whose actions are a proper subset of `bag`. With
// `as_set`, the path may repeat those actions. The space must not merge symmetric states.
bool has_smaller_path(AStar& astar, StateId sink, Actions& actions, std::span<const Action> bag, bool as_set,
                      Cost cost);

}  // namespace ksearch
