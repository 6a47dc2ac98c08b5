// The projection of a task onto a pattern of its variables. Together with its goal distances, it is a pattern database.
//
// Each variable of the pattern is an axis, and an abstract state is the sum of its values times the strides of their
// axes. Operators that act alike on the pattern form a group. Transitions are not stored one by one. A regression
// stands for the transitions of a group into all abstract states that match it, and the source of each is its target
// plus a constant offset. No regression is a self-loop, since `loops` records those.
#pragma once

#include <array>

#include "base/bits.hpp"
#include "base/lists.hpp"
#include "planning/task.hpp"

namespace ksearch {

// Costs within abstractions are scaled to fit in 32 bits.
using Distance = std::int32_t;
using Distances = Array<Distance>;
using Costs = std::vector<Distance>;
inline constexpr Distance kMaxDistance = 1 << 26;
inline constexpr Distance kDead = 1 << 30;

struct Projection {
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
    struct Regression {
        std::int32_t offset;  // source minus target
        std::uint32_t group;
    };
    using Values = std::array<std::uint32_t, kMaxVariables>;

    std::vector<Axis> axes;
    std::uint32_t size = 1;
    Lists<Label> groups;
    std::vector<char> loops;  // by group: whether it can leave the abstract state as it is
    Array<Regression> regressions;
    BitMatrix matches;  // by value of an axis: the regressions that allow it in their target
    // Each regression fixes the value of at least one axis, its pivot. The regressions are sorted by pivot, and this
    // holds where those of each value begin.
    std::vector<std::uint32_t> by_pivot;
    // Unless there are many regressions, this replaces `matches`. It has a row for each assignment to the first axes,
    // and then one for each assignment to the others, so a state needs only two rows.
    BitMatrix halves;
    std::uint32_t low_size = 0;  // the first axes have this many assignments; 0 without halves
    Array<std::uint32_t> goals;
    Distances distances;  // under the task's own costs
    Costs needs;          // by group: the least cost that keeps those distances

    [[nodiscard]] std::uint32_t index(const Facts& state) const {
        std::uint32_t sum = 0;
        for (const Axis& axis : axes) sum += (state[axis.variable] - axis.first_fact) * axis.stride;
        return sum;
    }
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
    // Calls visit(regression) for every transition into the state. Returns the work done.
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

    // The cheapest operator's cost for each group.
    [[nodiscard]] Costs group_costs(const Costs& costs) const;
    // Returns the goal distances under these group costs. They are capped at the distance of `focus`, unless that is
    // kNone.
    [[nodiscard]] Distances solve(const Costs& costs, std::uint32_t focus) const;
    // Returns, for each group, the least cost that preserves these distances. It may be negative.
    [[nodiscard]] Costs saturate(const Distances& table) const;
};

}  // namespace ksearch
