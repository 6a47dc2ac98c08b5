// Counts, for each action, how many of a Counter's paths take it at least once.
//
// A suffix uses an action if it begins with it, or if the rest of the suffix uses it. So one pass over the counter's
// links, in the order in which they were made, counts those suffixes for every cell. Each action is a column of that
// table, and a pass handles only a few columns in order to save memory.
//
// Where symmetric states are merged, a step renames the actions after it, so symmetric actions must be in the same
// pass. A symmetry maps all labels of an action to those of one action, so any of its labels can stand for the action.
#pragma once

#include "base/id_map.hpp"
#include "topk/actions.hpp"
#include "topk/counter.hpp"

namespace ksearch {

class ActionCounter {
  public:
    struct Use {
        StateId source;  // with `step`, an edge that takes the action
        Step step;
        BigNumber paths;
    };

    // The counter must be rankable, and its counts finite.
    ActionCounter(Counter& counter, Actions& actions);
    // Returns an entry for every action that some path takes, and perhaps for others.
    std::vector<Use> count();

  private:
    std::uint32_t column(StateId source, Label label) { return column_of_.get(actions_.of(source, label)); }
    void add_columns(StateId source, Step step);
    void pass(std::size_t begin, std::size_t end);

    Counter& counter_;
    Actions& actions_;
    AStar& astar_;
    StateSpace& space_;
    Array<std::uint32_t> link_columns_;  // by link; kNone into the sink
    std::vector<Use> columns_;
    std::vector<std::size_t> orbit_ends_;  // in columns_
    IdMap column_of_;                      // by action
    Array<Word> uses_;                     // by cell and column of the pass
};

}  // namespace ksearch
