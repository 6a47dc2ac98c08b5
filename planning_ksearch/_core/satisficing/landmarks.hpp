// Landmarks, which are facts that every plan makes true, and LAMA's count of those that a path still needs (Richter and
// Westphal, 2010).
//
// Each fact of the relaxed task gets the set of facts without which it cannot be reached (Zhu and Givan, 2003), and the
// goal's set holds the landmarks. They all occur in every relaxed plan, so the sets need only the facts of one.
//
// A path needs the landmarks that it has not reached. It needs a landmark again if that is false now, and is a goal or
// a precondition of all first achievers of an unreached one. The count only guides a search, and never prunes.
#pragma once

#include "satisficing/relaxed_plan.hpp"

namespace ksearch {

class Landmarks {
  public:
    // The initial state must be loaded.
    Landmarks(const Task& task, std::size_t goal, const RelaxedTask& relaxed, Transitions& transitions);

    [[nodiscard]] const Facts& facts() const { return facts_; }
    // The length of a set of landmarks.
    [[nodiscard]] std::size_t words() const { return words_for(facts_.size()); }
    // Returns for each landmark the least weight of an operator that achieves it.
    [[nodiscard]] std::vector<Estimate> weights(const RelaxedTask& relaxed,
                                                std::span<const Estimate> by_operator) const;

    void note_reached(Fact fact, Bits reached) const {
        if (index_[fact] != kNone) set_bit(reached, index_[fact]);
    }
    // Adds the landmarks of the loaded state to `reached`, and returns the weight of those that are still needed.
    Estimate evaluate(const Facts& state, Transitions& transitions, std::span<const Estimate> weights, Bits reached);

  private:
    Facts facts_;                       // by landmark, in rising order
    std::vector<std::uint32_t> index_;  // by fact
    std::size_t first_derived_ = 0;
    std::vector<char> is_goal_;        // by landmark
    Lists<std::uint32_t> needed_for_;  // by landmark
    std::vector<Word> true_now_;
};

}  // namespace ksearch
