#include "planning/stubborn_sets.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/budget.hpp"

namespace ksearch {

StubbornSets::StubbornSets(const Task& task, const Layout& layout, std::size_t goal)
    : task_(task), layout_(layout), goal_(task.goal(goal).value_or(Facts{})), in_set_(task.operators.size()) {
    Lists<Fact> written;
    Lists<Fact> read;
    for (const Operator& op : task.operators) {
        Facts reads = op.precondition;
        for (const ConditionalEffect& effect : op.conditional) {
            // Any change to such a variable may change what the operator does.
            for (const Fact fact : effect.condition) {
                const Variable v = task.variable_of[fact];
                for (Fact value = task.first_fact[v]; value < task.first_fact[v + 1]; ++value) reads.push_back(value);
            }
        }
        written.push_back(op.usable ? op.possible_effects() : Facts{});
        read.push_back(op.usable ? reads : Facts{});
        spend(200);
    }
    writers_.operators = invert(written, task.fact_count());
    readers_.operators = invert(read, task.fact_count());
}

void StubbornSets::set_ranks(std::vector<int> ranks) {
    if (ranks.size() != task_.fact_count()) throw std::invalid_argument("one rank a fact");
    ranks_ = std::move(ranks);
}

std::span<const Label> StubbornSets::select(const Word* state, std::span<const Label> applicable) {
    for (Index* index : {&writers_, &readers_}) {
        index->added.assign(task_.fact_count(), 0);
        index->missing_value.assign(task_.variable_count(), kNone);
    }
    std::ranges::fill(in_set_, 0);
    queue_.clear();
    // Nothing is pruned in a goal state, since a plan may end there or go on in any way.
    if (!add_enablers(state, goal_)) return applicable;
    auto work = static_cast<Work>(50 + (task_.fact_count() + in_set_.size()) / 16);
    std::size_t count = 0;
    while (!queue_.empty() && count < applicable.size()) {
        const std::span<const Label> operators = queue_.back();
        queue_.pop_back();
        for (const Label label : operators) {
            ++work;
            if (std::exchange(in_set_[label], 1) != 0) continue;
            work += 10;
            if (add_enablers(state, task_.operators[label].precondition)) continue;
            add_interfering(task_.operators[label]);
            work += 30;
            ++count;
        }
    }
    spend(work);
    selected_.clear();
    std::ranges::copy_if(applicable, std::back_inserter(selected_), [&](Label label) { return in_set_[label] != 0; });
    return selected_;
}

void StubbornSets::add(Index& index, Fact fact) {
    if (std::exchange(index.added[fact], 1) == 0) queue_.push_back(index.operators[fact]);
}

void StubbornSets::add_others(Index& index, Fact fact) {
    const Variable v = task_.variable_of[fact];
    Fact& missing = index.missing_value[v];
    if (missing == kNone) {
        for (Fact other = task_.first_fact[v]; other < task_.first_fact[v + 1]; ++other) {
            if (other != fact) add(index, other);
        }
        missing = fact;
    } else if (missing != fact && missing != kAll) {
        add(index, std::exchange(missing, kAll));
    }
}

// Adds the writers of one false fact of the condition, and returns whether it has a false fact. A fact whose writers
// are already in the set is preferred, since it adds nothing.
bool StubbornSets::add_enablers(const Word* state, const Facts& condition) {
    Fact chosen = kNone;
    for (const Fact fact : condition) {
        if (layout_[fact].holds(state)) continue;
        if (writers_.added[fact] != 0) return true;
        if (chosen == kNone || ranks_[fact] < ranks_[chosen]) chosen = fact;
    }
    if (chosen != kNone) add(writers_, chosen);
    return chosen != kNone;
}

// Adds the operators that `op` cannot be moved in front of.
void StubbornSets::add_interfering(const Operator& op) {
    const auto write = [&](Fact fact) {
        add_others(readers_, fact);
        add_others(writers_, fact);
    };
    std::ranges::for_each(op.effects, write);
    for (const ConditionalEffect& effect : op.conditional) {
        write(effect.fact);
        for (const Fact fact : effect.condition) {
            add(writers_, fact);
            add_others(writers_, fact);
        }
    }
}

}  // namespace ksearch
