// Sets of small integers, stored as rows of 64-bit words. The integer i is in a set if bit i % 64 of word i / 64 is
// set.
//
// Bits and ConstBits are views and own nothing, while a BitMatrix owns many rows of the same length. Nothing here
// checks its bounds, so two sets that are combined must have the same number of words.
#pragma once

#include <bit>
#include <span>

#include "base/array.hpp"

namespace ksearch {

using Bits = std::span<Word>;
using ConstBits = std::span<const Word>;

inline std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }
inline bool test_bit(ConstBits bits, std::size_t i) { return (bits[i / 64] >> (i % 64) & 1U) != 0; }
inline void set_bit(Bits bits, std::size_t i) { bits[i / 64] |= Word{1} << (i % 64); }
inline void clear_bit(Bits bits, std::size_t i) { bits[i / 64] &= ~(Word{1} << (i % 64)); }

// Clears the bits from `first` up to, but not including, `end`.
inline void clear_bits(Bits bits, std::size_t first, std::size_t end) {
    for (std::size_t w = first / 64; 64 * w < end; ++w) {
        const Word below = w == first / 64 ? (Word{1} << (first % 64)) - 1 : 0;
        const Word above = w == end / 64 ? ~Word{0} << (end % 64) : 0;
        bits[w] &= below | above;
    }
}

// Removes from `bits` all that is not in `other`, and returns whether anything was removed.
inline bool intersect(Bits bits, ConstBits other) {
    Word removed = 0;
    for (std::size_t w = 0; w < bits.size(); ++w) {
        removed |= bits[w] & ~other[w];
        bits[w] &= other[w];
    }
    return removed != 0;
}

// Calls visit(base + i) for each bit i that is set in the word.
template <class Visit>
void for_each_bit(Word word, std::size_t base, Visit visit) {
    for (; word != 0; word &= word - 1) visit(static_cast<std::uint32_t>(base + std::countr_zero(word)));
}

class BitMatrix {
  public:
    BitMatrix() = default;
    BitMatrix(std::size_t rows, std::size_t columns) : words_(words_for(columns)), bits_(rows * words_) {}

    [[nodiscard]] std::size_t words() const { return words_; }
    Bits operator[](std::size_t row) { return {bits_.data() + row * words_, words_}; }
    ConstBits operator[](std::size_t row) const { return {bits_.data() + row * words_, words_}; }

  private:
    std::size_t words_ = 0;
    Array<Word> bits_;
};

}  // namespace ksearch
