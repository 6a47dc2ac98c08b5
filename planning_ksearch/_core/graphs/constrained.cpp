#include "graphs/constrained.hpp"

#include <array>

namespace ksearch {

ConstrainedSpace::ConstrainedSpace(std::shared_ptr<GraphSpace> graph, std::size_t goals, std::vector<Passage> passages)
    : graph_(std::move(graph)), passages_(std::move(passages)) {
    std::ranges::sort(passages_, {}, &Passage::head);
    for (const Passage& passage : passages_) all_constraints_ |= passage.constraint_bit;
    Word still_unmet = all_constraints_;
    source_avoided_ = !enter(kNone, graph_->initial_state(), {}, still_unmet);
    start_ = id(graph_->initial_state(), still_unmet);
    for (std::size_t goal = 0; goal < goals; ++goal) {
        const StateId target = source_avoided_ ? kNone : graph_->goal_state(goal);
        goal_states_.push_back(target == kNone ? kNone : id(target, 0));
    }
}

void ConstrainedSpace::expand(StateId state, std::vector<Step>& successors) {
    successors.clear();
    if (source_avoided_) return;
    const StateId tail = vertex(state);
    graph_->expand(tail, steps_);
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        Word still_unmet = unmet(state);
        if (enter(tail, steps_[i].state, {steps_.data(), i}, still_unmet)) {
            successors.push_back({id(steps_[i].state, still_unmet), steps_[i].label});
        }
    }
    spend(static_cast<Work>(steps_.size() * (all_constraints_ == 0 ? 3 : 25)));
}

bool ConstrainedSpace::enter(StateId tail, StateId head, std::span<const Step> earlier, Word& still_unmet) const {
    const auto first = std::ranges::lower_bound(passages_, head, {}, &Passage::head);
    for (const Passage& passage : std::span(first, passages_.end())) {
        if (passage.head != head) break;
        if (passage.tail != kNone && passage.tail != tail) continue;
        if (passage.rank != kNone && std::cmp_not_equal(passage.rank, std::ranges::count(earlier, head, &Step::state)))
            continue;
        if (passage.constraint_bit == 0) return false;
        still_unmet &= ~passage.constraint_bit;
    }
    return true;
}

StateId ConstrainedSpace::id(StateId at, Word still_unmet) {
    return all_constraints_ == 0 ? at : ids_.insert(std::array<Word, 2>{at, still_unmet}.data());
}

PathBatch ConstrainedSpace::in_graph(const PathBatch& batch) const {
    PathBatch paths;
    for (std::size_t i = 0; i < batch.size(); ++i) {
        for (const Step& step : batch.path(i)) paths.steps().push_back({vertex(step.state), step.label});
        paths.finish(batch.cost(i));
    }
    return paths;
}

Cost ConstrainedHeuristic::evaluate(StateId state) {
    const StateId at = space_->vertex(state);
    Cost estimate = direct_->evaluate(at);
    for (const Via& via : vias_) {
        if ((space_->unmet(state) & via.constraint) == 0) continue;
        estimate = std::max(estimate, std::min(via.to_vertex->evaluate(at) + via.vertex_to_goal, kInfinity));
    }
    return estimate;
}

bool ConstrainedHeuristic::consistent() const {
    return direct_->consistent() &&
           std::ranges::all_of(vias_, [](const Via& via) { return via.to_vertex->consistent(); });
}

}  // namespace ksearch
