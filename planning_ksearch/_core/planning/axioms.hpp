// Computes the derived variables of a state lazily, so that a variable is derived only when a condition asks for it.
//
// Asking for a variable starts those of its rules whose stored facts hold. A rule then reads the derived facts of its
// body in order. A variable of a lower layer is solved completely before the rule goes on. A variable of the rule's own
// layer is asked for too, and the rule waits until it becomes true. When no rule can go on, every variable that was
// asked for and is still false stays false, which gives the least fixed point.
#pragma once

#include "base/bits.hpp"
#include "base/lists.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class AxiomEvaluator {
  public:
    AxiomEvaluator(const Task& task, const Layout& layout);

    // Starts on a new state. The state's derived words are filled in as they are asked for.
    void load(Word* state) {
        state_ = state;
        std::fill_n(state + first_word_, asked_.size(), 0);
        std::ranges::fill(asked_, 0);
    }

    [[nodiscard]] bool is_derived(std::uint32_t word) const { return word >= first_word_; }
    bool holds(const Masked& part) {
        const bool known = !is_derived(part.word) || (part.mask & ~asked_[part.word - first_word_]) == 0;
        return known ? part.holds(state_) : derive(part);
    }
    bool all_hold(std::span<const Masked> condition) {
        for (const Masked& part : condition) {
            if (!holds(part)) return false;
        }
        return true;
    }

  private:
    // A derived variable, named by its bit in the derived words.
    using Derived = std::uint32_t;
    // An index into literals_, which says how far a rule has read its body.
    using Position = std::uint32_t;

    struct Rule {
        Masked first;        // of the stored facts
        std::uint32_t rest;  // index into rests_, or kNone
        Position body;
    };
    enum class Kind : std::uint8_t { kLowerTrue, kLowerFalse, kOwnLayer, kEnd };
    struct Literal {
        Kind kind;
        Derived variable;
        Derived head;
        Position next_waiting;  // for the same variable
    };

    [[nodiscard]] Bits values() const { return {state_ + first_word_, asked_.size()}; }
    bool derive(const Masked& part);
    void solve(Derived variable);
    void ask(Derived variable);
    void advance(Position position);

    std::uint32_t first_word_;
    Lists<Rule> rules_;  // by head
    Lists<Masked> rests_;
    std::vector<Literal> literals_;  // each rule's derived facts, and an end

    Word* state_ = nullptr;
    std::vector<Word> asked_;
    std::vector<Position> first_waiting_;  // by variable that was asked for
    std::vector<Position> ready_;          // a stack, with at most one entry a rule
    std::size_t ready_count_ = 0;
    Work work_ = 0;
};

}  // namespace ksearch
