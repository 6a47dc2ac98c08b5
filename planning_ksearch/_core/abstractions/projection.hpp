// The projection of a task onto a pattern of its variables. Together with its goal distances, it is a pattern database.
//
// Each variable of the pattern is an axis, and an abstract state is the sum of its values times the strides of their
// axes. Transitions are not stored one by one. A regression stands for the transitions of a group into all abstract
// states that match it, and the source of each is its target plus a constant offset.
#pragma once

#include <array>

#include "abstractions/abstraction.hpp"
#include "base/bits.hpp"

namespace ksearch {

struct Projection final : Searchable<Projection> {
    static constexpr std::size_t kMaxVariables = 32;
    static constexpr unsigned kIndexBits = 28;
    struct Axis {
        Variable variable;
        Fact first_fact;
        std::uint32_t domain;
        std::uint32_t stride;
        std::uint32_t first_row;  // of `matches` and `by_pivot`
        // Dividing an index by `domain` is multiplying by this and shifting, which is several times faster.
        std::uint32_t reciprocal;
        std::uint32_t shift;
    };
    using Values = std::array<std::uint32_t, kMaxVariables>;

    std::vector<Axis> axes;
    Array<Regression> regressions;
    BitMatrix matches;  // by value of an axis: the regressions that allow it in their target
    // Each regression fixes the value of at least one axis, its pivot. The regressions are sorted by pivot, and this
    // holds where those of each value begin.
    std::vector<std::uint32_t> by_pivot;
    // Unless there are many regressions, this replaces `matches`. It has a row for each assignment to the first axes,
    // and then one for each assignment to the others, so a state needs only two rows.
    BitMatrix halves;
    std::uint32_t low_size = 0;  // the first axes have this many assignments; 0 without halves

    [[nodiscard]] std::uint32_t index(const Facts& state) const override {
        std::uint32_t sum = 0;
        for (const Axis& axis : axes) sum += (state[axis.variable] - axis.first_fact) * axis.stride;
        return sum;
    }
    [[nodiscard]] std::size_t bytes() const override { return sizeof(Distance) * size; }
    void decode(std::uint32_t state, Values& values) const {
        for (std::size_t i = 0; i < axes.size(); ++i) {
            const auto rest = static_cast<std::uint32_t>(Word{state} * axes[i].reciprocal >> axes[i].shift);
            values[i] = state - rest * axes[i].domain;
            state = rest;
        }
    }
    // Steps `values` to the next state's, and returns the highest axis that changed.
    std::size_t increment(Values& values) const {
        std::size_t i = 0;
        for (; ++values[i] == axes[i].domain && i + 1 < axes.size(); ++i) values[i] = 0;
        return i;
    }

    void match_halves();
    [[nodiscard]] std::size_t most_transitions_into() const { return regressions.size(); }
    template <class Visit>
    Work for_each_into(std::uint32_t state, Visit visit) const {
        if (low_size == 0) return for_each_by_pivot(state, visit);
        const ConstBits low = halves[state % low_size];
        const ConstBits high = halves[low_size + state / low_size];
        auto work = static_cast<Work>(6 + low.size());
        for (std::size_t w = 0; w < low.size(); ++w) {
            for_each_bit(low[w] & high[w], 64 * w, [&](std::uint32_t r) {
                visit(regressions[r]);
                work += 3;
            });
        }
        return work;
    }
    template <class Visit>
    Work for_each_by_pivot(std::uint32_t state, Visit visit) const {
        Values values;
        decode(state, values);
        auto work = static_cast<Work>(10 + 3 * axes.size());
        const auto scan = [&](std::size_t begin, std::size_t end) {
            for (std::size_t w = begin / 64; 64 * w < end; ++w) {
                Word word = ~Word{0};
                if (64 * w < begin) word <<= begin % 64;
                if (64 * w + 64 > end) word &= ~Word{0} >> (64 - end % 64);
                for (std::size_t i = 0; i < axes.size(); ++i) word &= matches[axes[i].first_row + values[i]][w];
                work += static_cast<Work>(2 + axes.size());
                for_each_bit(word, 64 * w, [&](std::uint32_t r) {
                    visit(regressions[r]);
                    work += 3;
                });
            }
        };
        for (std::size_t i = 0; i < axes.size(); ++i) {
            const std::uint32_t row = axes[i].first_row + values[i];
            if (by_pivot[row] < by_pivot[row + 1]) scan(by_pivot[row], by_pivot[row + 1]);
        }
        return work;
    }
};

}  // namespace ksearch
