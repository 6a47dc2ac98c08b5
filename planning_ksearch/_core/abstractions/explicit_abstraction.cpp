#include "abstractions/explicit_abstraction.hpp"

namespace ksearch {

void ExplicitAbstraction::complete(const Array<AbstractTransition>& transitions, const Costs& costs) {
    if (transitions.size() >= kMaxId) throw std::bad_alloc();
    first_.resize(size + 1);
    for (const AbstractTransition& transition : transitions) {
        most_into_ = std::max(most_into_, ++first_[transition.target]);
        spend(4);
    }
    // Each entry is now the end of its range, and moves to the start as the range is filled.
    for (std::uint32_t state = 0; state < size; ++state) first_[state + 1] += first_[state];
    incoming_.resize(transitions.size());
    for (const auto& [source, group, target] : transitions) {
        incoming_[--first_[target]] = {static_cast<std::int32_t>(source - target), group};
        spend(8);
    }
    loops.assign(groups.size(), 1);
    distances.resize(size);
    distances = solve(group_costs(costs), kNone);
}

}  // namespace ksearch
