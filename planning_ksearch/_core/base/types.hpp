// The integer types that every search works with: costs, state ids and labels.
//
// Costs are exact integers in a unit that Python chooses. A finite cost is always below kInfinity, and add() throws
// rather than let a sum reach it. Ids have 32 bits and stay below kMaxId, so that the values above it, such as kNone,
// are free for special meanings.
#pragma once

#include <compare>
#include <cstdint>
#include <stdexcept>

namespace ksearch {

using Cost = std::int64_t;
using StateId = std::uint32_t;
// Names an edge's kind and fixes its cost: an operator, a grid direction, an arc of an explicit graph.
using Label = std::uint32_t;
using Word = std::uint64_t;

inline constexpr std::uint32_t kNone = 0xFFFFFFFFU;
// Ids above this are reserved, so running out of them is running out of memory.
inline constexpr std::uint32_t kMaxId = 0xF0000000U;
// This is small enough that three costs can be added without wrapping around.
inline constexpr Cost kInfinity = Cost{1} << 61U;

// An entry of a priority queue. Entries compare by cost, and then by id.
struct Ranked {
    Cost cost;
    std::uint32_t id;
    auto operator<=>(const Ranked&) const = default;
};

struct CostOverflow : std::overflow_error {
    CostOverflow() : std::overflow_error("a path costs 2^61 units or more") {}
};

// Returns the sum of two finite costs, and throws if it is too large.
inline Cost add(Cost a, Cost b) {
    const Cost sum = a + b;
    if (sum >= kInfinity) [[unlikely]] {
        throw CostOverflow();
    }
    return sum;
}

inline Word mix(Word x) {
    x = (x ^ (x >> 32U)) * 0x9E3779B97F4A7C15ULL;
    x = (x ^ (x >> 29U)) * 0xBF58476D1CE4E5B9ULL;
    return x ^ (x >> 32U);
}

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
    __builtin_prefetch(address);
#endif
}

}  // namespace ksearch
