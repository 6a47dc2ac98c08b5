// Counts the paths of each cost up to a bound without listing them, and finds the path that has a given rank.
//
// This is dynamic programming backwards from the sink. A cell is a state together with a suffix cost, and holds the
// number of paths from that state to the sink that have this cost. Only cells that lie on a path within the bound are
// made. They are filled in the order of their cost, and those of one cost in topological order of the zero-cost edges.
// A cell that this order never reaches lies on or before a zero-cost cycle, and has infinitely many suffixes.
#pragma once

#include <map>
#include <optional>

#include "base/path_batch.hpp"
#include "topk/astar.hpp"

namespace ksearch {

// An unsigned integer of any size, with its least significant word first.
using BigNumber = std::vector<Word>;

// Adds numbers of `width` words, and returns the carry.
inline bool add_words(Word* sum, const Word* addend, std::size_t width) {
    bool carry = false;
    for (std::size_t i = 0; i < width; ++i) {
        const Word before = sum[i];
        sum[i] += addend[i] + (carry ? 1 : 0);
        carry = carry ? sum[i] <= before : sum[i] < before;
    }
    return carry;
}

class Counter {
  public:
    struct Count {
        Cost cost;
        std::optional<BigNumber> paths;  // none if infinite
    };

    Counter(std::shared_ptr<AStar> astar, bool rankable) : astar_(std::move(astar)), rankable_(rankable) {}

    // Counts in the explored graph, which must hold every path that costs at most `max_cost`.
    void count(Cost max_cost);
    // The costs that have paths, cheapest first. After an interrupted count(), it has the costs that were finished.
    [[nodiscard]] const std::vector<Count>& counts() const { return counts_; }
    // Each pair is a row of counts() and a rank below that row's count. Returns the path with that rank for each pair.
    PathBatch unrank(const std::vector<std::pair<std::size_t, BigNumber>>& ranks);

  private:
    friend class ActionCounter;

    // An edge from `source` into the state of `cell`.
    struct Arc {
        StateId source;
        std::uint32_t cell;
        EdgeId edge;
    };
    struct Cell {
        StateId state;
        std::uint32_t waiting;  // zero-cost edges whose count is still to come; kNone if the count is infinite
    };
    // An edge from the cell `from` to `cell`, whose number was complete when the link was made.
    struct Link {
        std::uint32_t from;
        std::uint32_t cell;
        EdgeId edge;
        std::uint32_t next;  // with the same `from`
    };

    void fill_layer(Cost suffix_cost, const Array<Arc>& arcs);
    std::uint32_t cell_of(StateId state);
    void accumulate(std::uint32_t into, const Arc& arc);
    void widen();
    void append_path(std::size_t row, BigNumber rank, PathBatch& batch);
    Word* number(std::uint32_t cell) { return &numbers_[cell * width_]; }

    std::shared_ptr<AStar> astar_;
    bool rankable_;
    Cost max_cost_ = 0;
    std::map<Cost, Array<Arc>> layers_;
    Array<Cell> cells_;
    std::uint32_t layer_begin_ = 0;
    Array<std::uint32_t> newest_cell_;  // by state
    std::size_t width_ = 1;
    Array<Word> numbers_;  // width_ words a cell
    Array<std::uint32_t> first_link_;
    Array<Link> links_;
    std::vector<Count> counts_;
    std::vector<std::uint32_t> start_cells_;  // by row of counts_
};

}  // namespace ksearch
