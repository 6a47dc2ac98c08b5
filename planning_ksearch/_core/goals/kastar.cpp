#include "goals/kastar.hpp"

namespace ksearch {

KAStar::KAStar(std::shared_ptr<StateSpace> space, std::shared_ptr<Aggregation> aggregation, bool lazy)
    : space_(std::move(space)),
      aggregation_(std::move(aggregation)),
      lazy_(lazy),
      start_(space_->initial_state()),
      nodes_(space_->state_count()),
      incumbents_(space_->goal_count(), kNone) {
    nodes_[start_].g = 0;
    nodes_[start_].status = Status::kOpen;
    statistics_.states = 1;
    estimate(kNone, {start_, kNone}, {});
    enqueue(start_);
    for (const GoalId goal : aggregation_->active()) {
        const StateId state = space_->goal_state(goal);
        only_targets_ = only_targets_ && state != kNone;
        if (state != kNone) nodes_[state].is_target = true;
    }
}

std::vector<GoalId> KAStar::advance(Work work) {
    const Work before = spent();
    while (answered_.empty() && !aggregation_->active().empty() && spent() - before < work) {
        if (update_due_) update();
        step();
    }
    return std::exchange(answered_, {});
}

void KAStar::step() {
    const Cost bound = open_.bound();
    if (focus_ != kNone && bound >= incumbent_cost(focus_)) {
        answer(focus_);
        return;
    }
    if (bound == kInfinity) {
        while (!aggregation_->active().empty()) answer(aggregation_->active().back());
        std::ranges::reverse(answered_);
        return;
    }
    bound_ = bound;
    const StateId state = open_.pop();
    if (const StateId next = open_.peek(); next != kNone) {
        prefetch(&nodes_[next]);
        space_->prefetch_state(next);
    }
    spend(40);
    if (!should_expand(state)) return;
    if (test_goals(state)) {
        enqueue(state);  // the estimates for the other goals decide whether it is expanded
    } else {
        expand(state);
    }
}

// Returns false for an outdated entry of the queue, and for a stale state whose estimate has risen.
bool KAStar::should_expand(StateId state) {
    const Node& n = nodes_[state];
    if (n.status != Status::kOpen || n.g + n.h > bound_) return false;
    if (!is_stale(n)) return true;
    estimate(kNone, {state, kNone}, {});
    if (n.g + n.h <= bound_) return true;
    enqueue(state);
    return false;
}

// Records the goals that the state meets, and returns whether that changes which goals the search aims at.
bool KAStar::test_goals(StateId state) {
    const Node& n = nodes_[state];
    if (only_targets_ && !n.is_target) return false;
    const bool proves = focus_ == kNone && aggregation_->admissible();
    const std::span<const GoalId> goals = restarted_ ? std::span<const GoalId>(&focus_, 1) : aggregation_->active();
    reached_.clear();
    for (const GoalId goal : goals) {
        if (space_->is_goal(state, goal)) reached_.push_back(goal);
    }
    spend(4 * static_cast<Work>(goals.size()));
    for (const GoalId goal : reached_) {
        if (n.g < incumbent_cost(goal)) incumbents_[goal] = state;
        if (proves) answer(goal);
    }
    if (focus_ != kNone) return std::ranges::find(reached_, focus_) != reached_.end();
    update_due_ = !reached_.empty();
    return update_due_;
}

void KAStar::expand(StateId state) {
    generate_successors(*space_, state, successors_, statistics_, nodes_);
    spend(15 * static_cast<Work>(successors_.size()));

    Node& n = nodes_[state];
    n.status = Status::kClosed;
    const std::span<const Cost> costs = space_->costs();
    for (const Step& step : successors_) {
        Node& successor = nodes_[step.state];
        // The paper also updates on equality, which never ends on a cycle that costs nothing.
        if (const Cost g = add(n.g, costs[step.label]); g < successor.g) {
            statistics_.states += successor.g == kInfinity ? 1 : 0;
            successor.g = g;
            successor.parent = state;
            successor.label = step.label;
        } else if (successor.status != Status::kNeither) {
            continue;
        }
        successor.status = Status::kOpen;
        if (successor.stamp == kNone) estimate(state, step, {n.h - costs[step.label], n.stamp});
        enqueue(step.state);
    }
}

void KAStar::answer(GoalId goal) {
    answered_.push_back(goal);
    retire(goal);
}

void KAStar::retire(GoalId goal) {
    update_due_ = update_due_ || aggregation_->is_active(goal);
    aggregation_->retire(goal);
}

void KAStar::update() {
    update_due_ = false;
    if (aggregation_->admissible() && focus_ == kNone) {
        if (!lazy_ && !aggregation_->is_zero()) reorder(false);
        return;
    }
    const std::vector<GoalId>& active = aggregation_->active();
    const auto reached = std::ranges::find_if(active, [&](GoalId goal) { return incumbents_[goal] != kNone; });
    if (reached != active.end() && !aggregation_->is_zero()) {
        focus(*reached, aggregation_->heuristic(*reached));
    } else {
        focus(kNone, nullptr);
    }
}

void KAStar::focus(GoalId goal, std::shared_ptr<Heuristic> heuristic) {
    focus_ = goal;
    focus_heuristic_ = std::move(heuristic);
    update_due_ = false;
    reorder(true);
}

void KAStar::restart(GoalId goal, std::shared_ptr<Heuristic> heuristic) {
    for (StateId state = 0; state < nodes_.size(); ++state) {
        if (state % 1024 == 0) spend(2048);
        nodes_[state].status = state == start_ ? Status::kOpen : Status::kNeither;
    }
    restarted_ = true;
    focus(goal, std::move(heuristic));
}

// Builds the queue anew from up-to-date estimates. With `forget`, no earlier estimate counts.
void KAStar::reorder(bool forget) {
    open_ = OpenList();
    for (StateId state = 0; state < nodes_.size(); ++state) {
        if (state % 1024 == 0) spend(4096);
        Node& n = nodes_[state];
        if (forget) n.stamp = kNone;
        if (n.status != Status::kOpen) continue;
        if (forget || is_stale(n)) estimate(kNone, {state, kNone}, {});
        enqueue(state);
    }
}

void KAStar::estimate(StateId parent, Step step, Estimate inherited) {
    if (focus_ != kNone) spend(kCallWork);
    const Estimate result = focus_ == kNone ? aggregation_->estimate(parent, step, inherited)
                                            : Estimate{evaluate_step(*focus_heuristic_, parent, step), focus_};
    nodes_[step.state].h = std::min(result.h, kInfinity);
    nodes_[step.state].stamp = result.stamp;
}

void KAStar::enqueue(StateId state) {
    const Node& n = nodes_[state];
    if (n.h != kInfinity) open_.push(add(n.g, n.h), n.h, state);
}

PathBatch KAStar::path(GoalId goal) {
    PathBatch batch;
    if (incumbents_.at(goal) == kNone) return batch;
    for (StateId state = incumbents_[goal]; state != start_; state = nodes_[state].parent) {
        batch.steps().push_back({state, nodes_[state].label});
    }
    batch.finish_reversed(*space_, incumbent_cost(goal));
    return batch;
}

}  // namespace ksearch
