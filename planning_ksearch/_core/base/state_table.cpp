#include "base/state_table.hpp"

#include <array>

namespace ksearch {

StateTable::StateTable(std::size_t words, unsigned last_bits)
    : words_(words),
      bytes_((words - 1) * sizeof(Word) + (last_bits + 7) / 8),
      last_mask_(~Word{0} >> (64 - last_bits)),
      pool_(words * sizeof(Word)),
      aligned_(words) {
    grow();
}

// If this is interrupted, limit_ stays as it was, so the next insertion starts it again.
void StateTable::grow() {
    // A small table is kept sparse, which is faster. A large one is between 3/8 and 3/4 full.
    constexpr std::size_t kSmall = std::size_t{1} << 17U;
    if (size_ >= kMaxId) throw std::bad_alloc();
    const bool small = size_ < kSmall;
    const std::size_t limit = std::clamp<std::size_t>(small ? 4 * size_ : 2 * size_, 128, kMaxId);
    const std::size_t slots = std::min<std::size_t>(small ? 2 * limit : limit + limit / 3, kNone);
    slots_.reserve(slots);
    slots_.clear();
    slots_.resize(slots, kEmpty);
    id_mask_ = std::bit_ceil(limit + 1) - 1;

    std::vector<Word> state(words_);
    std::array<std::uint32_t, 64> hashes{};
    for (std::size_t first = 0; first < size_; first += hashes.size()) {
        const std::size_t count = std::min(hashes.size(), size_ - first);
        for (std::size_t i = 0; i < count; ++i) {
            copy(static_cast<StateId>(first + i), state.data());
            hashes[i] = hash(state.data());
            prefetch_slot(hashes[i]);
        }
        for (std::size_t i = 0; i < count; ++i) {
            std::size_t free = home_slot(hashes[i]);
            while (slots_[free] != kEmpty) free = next_slot(free);
            slots_[free] = slot_for(static_cast<StateId>(first + i), hashes[i]);
        }
        spend(static_cast<Work>(count * (6 + words_)));
    }
    limit_ = limit;
}

}  // namespace ksearch
