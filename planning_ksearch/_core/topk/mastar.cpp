#include "topk/mastar.hpp"

namespace ksearch {

MAStar::MAStar(const std::shared_ptr<StateSpace>& space, std::shared_ptr<Heuristic> heuristic, std::size_t goal,
               std::uint32_t m)
    : PathSearch(space), space_(*space), heuristic_(std::move(heuristic)), goal_(goal), m_(std::max(m, 1U)) {
    const StateId start = space_.initial_state();
    states_.resize(space_.state_count());
    states_[start].h = heuristic_->evaluate(start);
    statistics_.states = 1;
    if (states_[start].h < kInfinity) enqueue(nodes_.add({0, {start, kNone}, kNone, kNone}));
}

Cost MAStar::lower_bound() const {
    if (solution_ != kNone) return nodes_[solution_].g;
    return open_.empty() ? kInfinity : open_.top().f;
}

Cost MAStar::next(Array<Step>& steps) {
    if (solution_ == kNone || nodes_[solution_].g > max_cost()) return kInfinity;
    const std::size_t first = steps.size();
    for (std::uint32_t id = solution_; id != 0; id = nodes_[id].parent) steps.push_back(nodes_[id].step);
    std::reverse(steps.begin() + first, steps.end());
    if (++handed_out_ == m_) {
        m_ *= 2;
        for (; !set_aside_.empty(); set_aside_.pop_back()) enqueue(set_aside_.back());
    }
    return nodes_[std::exchange(solution_, kNone)].g;
}

void MAStar::search() {
    const Work before = spent();
    const std::uint32_t id = open_.pop().node;
    if (is_surplus(nodes_[id])) {
        set_aside_.push_back(id);
    } else {
        expand(id);
    }
    spend(200);
    work_ += spent() - before;
}

bool MAStar::is_surplus(const Node& node) const {
    const State& state = states_[node.step.state];
    if (state.expansions < m_) return false;
    if (node.g >= state.highest_g) return true;
    std::uint64_t at_most_as_expensive = 0;
    for (std::uint32_t id = state.latest; id != kNone; id = nodes_[id].earlier) {
        at_most_as_expensive += nodes_[id].g <= node.g ? 1 : 0;
    }
    spend(10 * static_cast<Work>(state.expansions));
    return at_most_as_expensive >= m_;
}

void MAStar::expand(std::uint32_t id) {
    const StateId state = nodes_[id].step.state;
    const Cost g = nodes_[id].g;
    nodes_[id].earlier = std::exchange(states_[state].latest, id);
    states_[state].highest_g = std::max(states_[state].highest_g, g);
    ++states_[state].expansions;
    if (space_.is_goal(state, goal_)) {
        if (heuristic_->consistent() && states_[state].h != 0) throw InconsistentHeuristic(state, state);
        solution_ = id;
    }

    generate_successors(space_, state, successors_, statistics_, states_);
    for (const Step& step : successors_) {
        State& successor = states_[step.state];
        if (successor.h < 0) {
            successor.h = heuristic_->evaluate_successor(state, step);
            ++statistics_.states;
        }
        if (successor.h >= kInfinity) continue;
        const Cost cost = space_.costs()[step.label];
        if (heuristic_->consistent() && states_[state].h > cost + successor.h) {
            throw InconsistentHeuristic(state, step.state);
        }
        enqueue(nodes_.add({add(g, cost), step, id, kNone}));
    }
}

void MAStar::enqueue(std::uint32_t id) {
    const Cost h = states_[nodes_[id].step.state].h;
    open_.push({add(nodes_[id].g, h), h, id});
    spend(30);
}

}  // namespace ksearch
