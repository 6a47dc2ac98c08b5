// Gives each distinct packed state a dense id. Ids count from 0 in the order of insertion, and never change.
//
// The states lie back to back in one pool, each in a whole number of bytes. A hash table with open addressing finds
// them. Each of its 32-bit slots holds an id, and a part of the hash in the bits that the ids do not need yet. The
// table grows in place and is then filled again from the pool, so two copies of it never exist.
#pragma once

#include <bit>
#include <cstring>
#include <vector>

#include "base/array.hpp"

namespace ksearch {

class StateTable {
  public:
    // States use only the lowest `last_bits` of their last word.
    explicit StateTable(std::size_t words, unsigned last_bits = 64);

    [[nodiscard]] std::size_t size() const { return size_; }
    void copy(StateId id, Word* state) const {
        const std::size_t last = words_ - 1;
        const std::byte* stored = address(id);
        for (std::size_t i = 0; i < last; ++i) state[i] = word(stored, i);
        state[last] = word(stored, last) & last_mask_;
    }
    // The pointer is valid until the next insertion. If a state does not fill its last word, it is valid only until the
    // next call of this operator.
    const Word* operator[](StateId id) const {
        if (bytes_ % sizeof(Word) == 0) return reinterpret_cast<const Word*>(address(id));
        copy(id, aligned_.data());
        return aligned_.data();
    }

    [[nodiscard]] std::uint32_t hash(const Word* state) const {
        Word h = 0;
        for (std::size_t i = 0; i < words_; ++i) {
            h = (h ^ state[i]) * 0x9E3779B97F4A7C15ULL;
            h ^= h >> 32U;
        }
        return static_cast<std::uint32_t>(h * 0xBF58476D1CE4E5B9ULL >> 32U);
    }

    // A look-up misses the cache twice, for the slot and for the state. A caller with a batch of states does each
    // prefetch for the whole batch, so that the misses overlap.
    void prefetch_slot(std::uint32_t hash) const { prefetch(&slots_[home_slot(hash)]); }
    void prefetch_state(std::uint32_t hash) const {
        if (const Slot slot = slots_[probe(home_slot(hash), hash)]; slot != kEmpty) prefetch_id(id_in(slot));
    }
    void prefetch_id(StateId id) const {
        prefetch(pool_.data() + id * bytes_);
        prefetch(pool_.data() + id * bytes_ + (words_ * sizeof(Word) - 1));
    }

    // Returns kNone if the state has not been inserted.
    [[nodiscard]] StateId find(const Word* state) const { return find(state, hash(state)); }
    [[nodiscard]] StateId find(const Word* state, std::uint32_t key) const {
        for (std::size_t i = probe(home_slot(key), key); slots_[i] != kEmpty; i = probe(next_slot(i), key)) {
            if (equal(state, id_in(slots_[i]))) return id_in(slots_[i]);
        }
        return kNone;
    }

    // Makes the state readable under the next free id, until the next call of this or of insert().
    StateId preview(const Word* state) {
        // The last word runs into the next state's place, or into the padding.
        std::byte* stored = &pool_[size_ * bytes_];
        for (std::size_t w = 0; w < words_; ++w) std::memcpy(stored + w * sizeof(Word), &state[w], sizeof(Word));
        return static_cast<StateId>(size_);
    }

    StateId insert(const Word* state) { return insert(state, hash(state)); }
    StateId insert(const Word* state, std::uint32_t hash) {
        if (size_ >= limit_) [[unlikely]] {
            grow();
        }
        std::size_t i = probe(home_slot(hash), hash);
        for (; slots_[i] != kEmpty; i = probe(next_slot(i), hash)) {
            if (equal(state, id_in(slots_[i]))) return id_in(slots_[i]);
        }
        pool_.extend(bytes_);
        preview(state);
        const auto id = static_cast<StateId>(size_++);
        slots_[i] = slot_for(id, hash);
        return id;
    }

  private:
    static_assert(std::endian::native == std::endian::little, "a word's low bytes must come first");
    using Slot = std::uint32_t;
    static constexpr Slot kEmpty = 0;

    // The hash's high bits choose the slot, and its low bits go into it.
    [[nodiscard]] std::size_t home_slot(std::uint32_t hash) const { return Word{hash} * slots_.size() >> 32U; }
    [[nodiscard]] Slot tag(std::uint32_t hash) const { return static_cast<Slot>(Word{hash} * (id_mask_ + 1)); }
    [[nodiscard]] Slot slot_for(StateId id, std::uint32_t hash) const { return tag(hash) | (id + 1); }
    [[nodiscard]] StateId id_in(Slot slot) const { return static_cast<StateId>(slot & id_mask_) - 1; }
    [[nodiscard]] std::size_t next_slot(std::size_t i) const { return i + 1 == slots_.size() ? 0 : i + 1; }
    // Returns the first slot from `i` on that is empty or may hold a state with this hash.
    [[nodiscard]] std::size_t probe(std::size_t i, std::uint32_t hash) const {
        while (slots_[i] != kEmpty && (slots_[i] ^ tag(hash)) > id_mask_) i = next_slot(i);
        return i;
    }

    [[nodiscard]] const std::byte* address(StateId id) const { return &pool_[id * bytes_]; }
    static Word word(const std::byte* stored, std::size_t i) {
        Word value = 0;
        std::memcpy(&value, stored + i * sizeof(Word), sizeof(Word));
        return value;
    }
    bool equal(const Word* state, StateId id) const {
        const std::size_t last = words_ - 1;
        const std::byte* stored = address(id);
        Word difference = (state[last] ^ word(stored, last)) & last_mask_;
        for (std::size_t i = 0; i < last; ++i) difference |= state[i] ^ word(stored, i);
        return difference == 0;
    }

    void grow();

    std::size_t words_;
    std::size_t bytes_;
    Word last_mask_;
    std::size_t size_ = 0;
    std::size_t limit_ = 0;  // the size at which the table grows
    Word id_mask_ = 0;
    Array<Slot> slots_;
    Array<std::byte> pool_;  // ends in the words of one more state
    mutable std::vector<Word> aligned_;
};

}  // namespace ksearch
