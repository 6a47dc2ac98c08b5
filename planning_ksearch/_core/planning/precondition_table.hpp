// Finds the operators whose precondition holds, apart from its derived facts, by intersecting sets of operators.
//
// A packed state is cut into slices of a few variables. Each value of a slice has a bit set of the operators whose
// precondition agrees with it, so the applicable operators are the intersection of one set for each slice. That needs
// no branches, but its time grows with the number of all operators, so it suits tasks that have few.
#pragma once

#include <memory>

#include "base/bits.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class PreconditionTable {
  public:
    // Returns null if a look-up would take more work than `max_work`, or if the sets would not stay in the cache.
    static std::unique_ptr<PreconditionTable> build(const Task& task, const Layout& layout,
                                                    std::vector<Label> operators, Work max_work);

    // Writes the operators to `passed` in the order they were given, and returns how many.
    std::size_t look_up(const Word* state, Label* passed);
    [[nodiscard]] Work work() const { return static_cast<Work>(5 + (slices_.size() + 4) * (words_ + 2) / 4); }

  private:
    // This many words of a set are intersected at once, in registers.
    static constexpr std::size_t kBlock = 4;
    struct Slice {
        Field field;
        std::size_t first_row;
        std::vector<Variable> variables;
    };

    PreconditionTable(const Task& task, const Layout& layout, std::vector<Label> operators);
    void fill(const Task& task, const Layout& layout);

    std::vector<Label> operators_;
    std::size_t words_;
    std::vector<Slice> slices_;
    std::size_t row_count_ = 0;
    BitMatrix rows_;
    std::vector<Word> all_;
    std::vector<const Word*> chosen_;  // by slice
};

}  // namespace ksearch
