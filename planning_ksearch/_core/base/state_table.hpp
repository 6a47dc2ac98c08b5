// Gives each distinct packed state a dense id. States lie back to back in one pool, and an open-addressing table
// holds (hash, id) pairs, so that growing it reads no state.
#pragma once

#include "base/array.hpp"

namespace ksearch {

class StateTable {
  public:
    explicit StateTable(std::size_t words) : words_(words), slots_(std::size_t{1} << (32U - kFirstShift)) {}

    [[nodiscard]] std::size_t size() const { return size_; }
    // Valid until the next insertion.
    const Word* operator[](StateId id) const { return &pool_[id * words_]; }

    [[nodiscard]] std::uint32_t hash(const Word* state) const {
        Word h = 0;
        for (std::size_t i = 0; i < words_; ++i) {
            h = (h ^ state[i]) * 0x9E3779B97F4A7C15ULL;
            h ^= h >> 32U;
        }
        return static_cast<std::uint32_t>(mix(h));
    }

    // A look-up misses the cache twice. Callers with a batch take each step for the whole batch, so the misses overlap.
    void prefetch_slot(std::uint32_t hash) const { prefetch(&slots_[hash >> shift_]); }
    void prefetch_state(std::uint32_t hash) const {
        for (std::size_t i = hash >> shift_; slots_[i].id != kNone; i = (i + 1) & (slots_.size() - 1)) {
            if (slots_[i].hash == hash) {
                prefetch((*this)[slots_[i].id]);
                return;
            }
        }
    }

    StateId insert(const Word* state) { return insert(state, hash(state)); }
    StateId insert(const Word* state, std::uint32_t hash) {
        std::size_t i = hash >> shift_;
        for (; slots_[i].id != kNone; i = (i + 1) & (slots_.size() - 1)) {
            if (slots_[i].hash == hash && equal(state, (*this)[slots_[i].id])) return slots_[i].id;
        }
        Word* stored = pool_.extend(words_);
        for (std::size_t w = 0; w < words_; ++w) stored[w] = state[w];
        const auto id = static_cast<StateId>(size_++);
        slots_[i] = {hash, id};
        if (4 * size_ > 3 * slots_.size()) grow();
        return id;
    }

  private:
    static constexpr unsigned kFirstShift = 24;
    struct Slot {
        std::uint32_t hash = 0;
        StateId id = kNone;
    };

    bool equal(const Word* a, const Word* b) const {
        Word difference = 0;
        for (std::size_t i = 0; i < words_; ++i) difference |= a[i] ^ b[i];
        return difference == 0;
    }

    // Slots are addressed by the hash's top bits, so this reads and writes memory in order.
    void grow() {
        if (shift_ == 0) throw std::bad_alloc();
        Array<Slot> grown(2 * slots_.size());
        for (std::size_t from = 0; from < slots_.size(); ++from) {
            if (from % 256 == 0) spend(1024);
            if (slots_[from].id == kNone) continue;
            std::size_t i = slots_[from].hash >> (shift_ - 1);
            while (grown[i].id != kNone) i = (i + 1) & (grown.size() - 1);
            grown[i] = slots_[from];
        }
        slots_ = std::move(grown);
        --shift_;
    }

    std::size_t words_;
    std::size_t size_ = 0;
    unsigned shift_ = kFirstShift;
    Array<Slot> slots_;
    Array<Word> pool_;
};

}  // namespace ksearch
