#include "topk/greedy_plans.hpp"

namespace ksearch {

GreedyPlans::GreedyPlans(std::shared_ptr<AStar> astar, std::shared_ptr<Heuristic> heuristic,
                         std::shared_ptr<Heuristic> expensive_heuristic, Cost max_cost)
    : astar_(std::move(astar)),
      space_(*astar_->space()),
      heuristic_(std::move(heuristic)),
      expensive_heuristic_(std::move(expensive_heuristic)),
      max_cost_(max_cost) {}

PathBatch GreedyPlans::find_next(Work allowance) {
    nodes_.clear();
    open_.clear();
    node_of_ = {};
    node_of_.set(astar_->start(), nodes_.add({{astar_->start(), kNone}, kNone, 0, 0, 0}));
    open_.push({0, 0, 0, 0});
    std::vector<Step> successors;
    for (const Work until = spent() + allowance; !open_.empty() && spent() < until;) {
        const std::uint32_t id = open_.pop().node;
        const StateId state = nodes_[id].step.state;
        if (node_of_.get(state) != id) continue;
        if (space_.is_goal(state, 0)) return path_to(id);
        space_.expand(state, successors);
        for (const Step& step : successors) reach(id, step);
        spend(100 + 60 * static_cast<Work>(successors.size()));
    }
    return {};
}

void GreedyPlans::reach(std::uint32_t parent, Step step) {
    const Node from = nodes_[parent];
    const Cost g = add(from.g, space_.costs()[step.label]);
    const std::uint32_t known = node_of_.get(step.state);
    if (g > max_cost_ || (known != kNone && nodes_[known].g <= g)) return;
    // The rest of a plan costs at least the optimum minus the cost of any path to this state.
    const bool seen = astar_->index(step.state) < astar_->node_count();
    if (seen && g + astar_->g(AStar::sink(0)) - astar_->g(step.state) > max_cost_) return;
    const Cost h = known == kNone ? estimate(from.step.state, step, g) : nodes_[known].h;
    const Node node{step, parent, from.reused_steps + uses(step.label), g, h};
    const std::uint32_t id = nodes_.add(node);
    node_of_.set(step.state, id);
    if (g + h <= max_cost_) open_.push({h, node.reused_steps, static_cast<std::uint32_t>(mix(++tie_breakers_)), id});
}

Cost GreedyPlans::estimate(StateId parent, Step step, Cost g) {
    const Cost h = heuristic_->evaluate_successor(parent, step);
    if (!expensive_heuristic_ || g + h > max_cost_) return h;
    return std::max(h, expensive_heuristic_->evaluate_successor(parent, step));
}

PathBatch GreedyPlans::path_to(std::uint32_t id) {
    PathBatch batch;
    for (std::uint32_t at = id; at != 0; at = nodes_[at].parent) {
        const Step step = nodes_[at].step;
        batch.steps().push_back(step);
        uses_.set(step.label, uses(step.label) + 1);
    }
    batch.finish_reversed(space_, nodes_[id].g);
    return batch;
}

}  // namespace ksearch
