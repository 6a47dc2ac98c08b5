// Tells how new a state is among the states of its partition (Lipovetzky and Geffner, 2017).
//
// A state has novelty 1 if it is the first of its partition with some fact, 2 if it is the first with some pair of
// facts, and 3 otherwise. Only facts that the relaxed task reads count. A partition remembers its last state, whose
// pairs are all known, so only the facts that differ from it are looked up.
//
// Novelty only orders a queue, so it may be inexact. The first few states of a partition are taken to have a new pair,
// which spares a search that advances quickly the tables of pairs. When the tables are full, all is forgotten.
#pragma once

#include <unordered_map>

#include "satisficing/relaxed_task.hpp"

namespace ksearch {

class Novelty {
  public:
    Novelty(const Task& task, const RelaxedTask& relaxed, std::size_t max_bytes);

    // Returns the novelty of the state, and records it.
    unsigned evaluate(const Facts& state, Word partition);

  private:
    struct Partition {
        std::uint32_t states = 0;
        std::uint32_t seen = kNone;  // a row
        std::uint32_t last = kNone;  // a row
        std::size_t pair_rows = 0;   // where its features start in pair_rows_
    };

    std::uint32_t add_row();
    Bits row(std::uint32_t index) { return {rows_.data() + index * words_, words_}; }
    bool record_pairs(const Partition& partition);

    std::vector<std::uint32_t> feature_of_;  // by fact; all facts that do not count share the last feature
    std::uint32_t features_ = 0;
    std::size_t words_;
    std::size_t max_bytes_;
    std::unordered_map<Word, Partition> partitions_;
    Array<Word> rows_;                // sets of features
    Array<std::uint32_t> pair_rows_;  // by partition and feature, the row of those seen with it
    std::vector<Word> current_;
};

}  // namespace ksearch
