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
    nodes_[start_].g = 0;
    statistics_.states = 1;
    open_.push(0, 0, start_);
}

PathBatch GoalSetSearch::advance(Work work) {
    const Work before = spent();
    const std::size_t old_sets = seen_sets_.size();
    while (spent() - before < work) {
        const Cost g = open_.bound();
        finished_ = g == kInfinity;
        if (finished_) break;
        const StateId state = open_.pop();
        if (const StateId next = open_.peek(); next != kNone) {
            prefetch(&nodes_[next]);
            space_->prefetch_state(next);
        }
        spend(40);
        if (nodes_[state].g < g) continue;  // an outdated entry
        test_goals(state);
        if (least_step_cost_ <= max_cost_ - g) expand(state);
    }
    PathBatch batch;
    for (const GoalSet& set : largest_) {
        if (set.id >= old_sets) add_path(set.state, batch);
    }
    return batch;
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
            successor = {g, state, step.label};
            open_.push(g, 0, step.state);
        }
    }
}

void GoalSetSearch::add_path(StateId state, PathBatch& batch) {
    for (StateId at = state; at != start_; at = nodes_[at].parent) batch.steps().push_back({at, nodes_[at].label});
    batch.finish_reversed(*space_, nodes_[state].g);
}

}  // namespace ksearch
