// Says where each variable lies in a packed state, which is an array of 64-bit words.
//
// A variable takes as few bits as its domain needs and never crosses a word boundary, so one mask tests or writes all
// the facts of a condition that share a word. Derived variables follow in words of their own, which are never stored.
// The layout depends only on the variables, so all spaces of a task pack their states alike.
#pragma once

#include <span>

#include "planning/task.hpp"

namespace ksearch {

// Several facts within one word, to be tested or written at once.
struct Masked {
    Word mask;
    Word bits;
    std::uint32_t word;

    [[nodiscard]] bool holds(const Word* state) const { return (state[word] & mask) == bits; }
    void write(Word* state) const { state[word] = (state[word] & ~mask) | bits; }
};

inline bool all_hold(std::span<const Masked> condition, const Word* state) {
    for (const Masked& part : condition) {
        if (!part.holds(state)) return false;
    }
    return true;
}

struct Field {
    std::uint16_t shift;
    std::uint32_t word;
    std::uint32_t mask;

    [[nodiscard]] std::uint32_t read(const Word* state) const {
        return static_cast<std::uint32_t>(state[word] >> shift) & mask;
    }
};

class Layout {
  public:
    explicit Layout(const Task& task);

    [[nodiscard]] std::size_t state_words() const { return state_words_; }
    // How many of the last state word's bits are in use.
    [[nodiscard]] unsigned last_bits() const { return last_bits_; }
    [[nodiscard]] std::size_t all_words() const { return all_words_; }
    [[nodiscard]] const Field& field(Variable variable) const { return fields_[variable]; }
    [[nodiscard]] const Masked& operator[](Fact fact) const { return facts_[fact]; }
    [[nodiscard]] std::vector<Masked> pack(std::span<const Fact> facts) const;

  private:
    std::size_t place(const Task& task, Variable first, Variable last, std::size_t first_word);

    std::vector<Field> fields_;
    std::vector<Masked> facts_;
    std::size_t state_words_;
    std::size_t all_words_;
    unsigned last_bits_ = 1;
};

}  // namespace ksearch
