#include "goals/goal_sets.hpp"

namespace ksearch {

GoalSetSearch::GoalSetSearch(std::shared_ptr<StateSpace> space, Cost max_cost)
    : space_(std::move(space)),
      max_cost_(max_cost),
      start_(space_->initial_state()),
      nodes_(space_->state_count()),
      goals_(words_for(space_->goal_count())),
      seen_sets_(goals_.size(), 64) {
    for (const Cost cost : space_->costs()) least_step_cost_ = std::min(least_step_cost_, cost);
    nodes_[start_] = {0, kNone, kNone, true};
    statistics_.states = 1;
    open_.push(0, 0, start_);
}

void GoalSetSearch::set_heuristics(std::vector<std::shared_ptr<Heuristic>> own,
                                   std::vector<std::shared_ptr<Heuristic>> shared) {
    own_ = std::move(own);
    shared_ = std::move(shared);
    estimates_.resize(own_.size());
}

void GoalSetSearch::set_targets(const std::vector<std::vector<std::uint32_t>>& targets) { targets_ = targets; }

PathBatch GoalSetSearch::advance(Work work) {
    const Work before = spent();
    const std::size_t old_sets = seen_sets_.size();
    while (spent() - before < work) {
        const Cost bound = open_.bound();
        finished_ = bound == kInfinity;
        if (finished_) break;
        const StateId state = open_.pop();
        if (const StateId next = open_.peek(); next != kNone) {
            prefetch(&nodes_[next]);
            space_->prefetch_state(next);
        }
        spend(40);
        if (!nodes_[state].is_open) continue;  // an outdated entry
        const Cost g = nodes_[state].g;
        if (const Cost h = estimate(state, bound - g, max_cost_ - g + 1); g + h > bound) {
            if (g + h <= max_cost_) open_.push(g + h, h, state);
            continue;
        }
        nodes_[state].is_open = false;
        test_goals(state);
        if (least_step_cost_ <= max_cost_ - g) expand(state);
    }
    PathBatch batch;
    for (const GoalSet& set : largest_) {
        if (set.id >= old_sets) add_path(set.state, batch);
    }
    return batch;
}

// Returns the estimate for the nearest target, but at most `too_much`. Any estimate up to `enough` is as good as that.
Cost GoalSetSearch::estimate(StateId state, Cost enough, Cost too_much) {
    for (std::size_t goal = 0; goal < own_.size(); ++goal) {
        estimates_[goal] = {own_[goal]->evaluate(state), shared_[goal]->evaluate(state)};
    }
    Cost lowest = too_much;
    auto work = static_cast<Work>(12 * own_.size());
    for (std::vector<std::uint32_t>& target : targets_) {
        Estimates total;
        for (const std::uint32_t goal : target) {
            total = {total.own + estimates_[goal].own, std::max(total.shared, estimates_[goal].shared)};
            work += 2;
            if (total.own + total.shared >= lowest) break;
        }
        lowest = std::min(lowest, total.own + total.shared);
        if (lowest <= enough) {
            target.swap(targets_.front());  // the next state is likely to be near the same target
            break;
        }
    }
    spend(work);
    return lowest;
}

void GoalSetSearch::test_goals(StateId state) {
    const std::size_t count = space_->goal_count();
    std::ranges::fill(goals_, 0);
    for (std::size_t goal = 0; goal < count; ++goal) {
        if (space_->is_goal(state, goal)) set_bit(goals_, goal);
    }
    spend(static_cast<Work>(20 + 4 * count));
    const std::size_t known = seen_sets_.size();
    const std::uint32_t id = seen_sets_.insert(goals_.data());
    if (id < known) return;

    const auto contains = [&](const Word* whole, const Word* part) {
        return std::equal(part, part + goals_.size(), whole, [](Word some, Word all) { return (some & ~all) == 0; });
    };
    spend(static_cast<Work>(4 * largest_.size()));
    const auto contains_new = [&](GoalSet set) { return contains(seen_sets_[set.id], goals_.data()); };
    if (std::ranges::any_of(largest_, contains_new)) return;
    std::erase_if(largest_, [&](GoalSet set) { return contains(goals_.data(), seen_sets_[set.id]); });
    largest_.push_back({id, state});
}

void GoalSetSearch::expand(StateId state) {
    generate_successors(*space_, state, successors_, statistics_, nodes_);
    spend(15 * static_cast<Work>(successors_.size()));
    const std::span<const Cost> costs = space_->costs();
    for (const Step& step : successors_) {
        Node& successor = nodes_[step.state];
        if (const Cost g = add(nodes_[state].g, costs[step.label]); g < successor.g && g <= max_cost_) {
            statistics_.states += successor.g == kInfinity ? 1 : 0;
            successor = {g, state, step.label, true};
            open_.push(g, 0, step.state);
        }
    }
}

void GoalSetSearch::add_path(StateId state, PathBatch& batch) {
    Cost cost = 0;  // which is below the state's g if a state on the way has been reached more cheaply since
    for (; state != start_; state = nodes_[state].parent) {
        batch.steps().push_back({state, nodes_[state].label});
        cost += space_->costs()[nodes_[state].label];
    }
    batch.finish_reversed(*space_, cost);
}

}  // namespace ksearch
