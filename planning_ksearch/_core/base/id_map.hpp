// A hash map from 32-bit ids to 32-bit ids, for data that only a few of the states have.
//
// It uses open addressing with linear probing, and doubles its size so that it stays at most half full. The value kNone
// marks an empty slot, so it cannot be stored. Keys are never removed.
#pragma once

#include "base/array.hpp"

namespace ksearch {

class IdMap {
  public:
    IdMap() : slots_(16) {}

    // Returns kNone if the key is absent.
    [[nodiscard]] std::uint32_t get(std::uint32_t key) const { return slots_[find(key)].value; }

    // `value` must not be kNone.
    void set(std::uint32_t key, std::uint32_t value) {
        Slot& slot = slots_[find(key)];
        size_ += slot.value == kNone ? 1 : 0;
        slot = {key, value};
        if (2 * size_ > slots_.size()) grow();
    }

  private:
    struct Slot {
        std::uint32_t key = 0;
        std::uint32_t value = kNone;
    };

    [[nodiscard]] std::size_t find(std::uint32_t key) const {
        const std::size_t mask = slots_.size() - 1;
        std::size_t i = mix(key) & mask;
        while (slots_[i].value != kNone && slots_[i].key != key) i = (i + 1) & mask;
        return i;
    }

    void grow() {
        const Array<Slot> old = std::exchange(slots_, Array<Slot>(2 * slots_.size()));
        for (const Slot& slot : old) {
            if (slot.value != kNone) slots_[find(slot.key)] = slot;
            spend(8);
        }
    }

    Array<Slot> slots_;
    std::size_t size_ = 0;
};

}  // namespace ksearch
