#include "topk/farthest.hpp"

namespace ksearch {

FarthestPlans::FarthestPlans(AStar& astar, Cost max_cost, std::shared_ptr<Actions> actions)
    : graph_(astar, max_cost), actions_(std::move(actions)), blocked_(graph_.nodes.size()) {
    // Without a limit on the branching steps, nearly free actions would allow plans of any length.
    for (auto at = graph_.start; at != PlanGraph::kSink; at = graph_.towards_goal(at)) max_branching_steps_ += 3;
}

PathBatch FarthestPlans::search(const Query& query) {
    tabulate(query);
    prefixes_.clear();
    plans_.clear();
    prefixes_.push_back({kNone, graph_.start, kNone, kNone, 0, {}, 0});
    shared_ = Array<std::uint32_t>(others_);
    for (beam_ = 0, steps_ = 0; beam_ < prefixes_.size(); ++steps_) {
        candidates_.clear();
        for (std::uint32_t id = beam_; id < prefixes_.size(); ++id) expand(id, query);
        select(query);
    }
    std::sort(plans_.begin(), plans_.end());
    PathBatch batch;
    Fingerprints written;
    for (const Candidate& plan : plans_) {
        if (batch.size() < query.count && written.insert(plan.prefix.actions)) write(plan.prefix.parent, batch);
    }
    return batch;
}

void FarthestPlans::tabulate(const Query& query) {
    others_ = query.others.size();
    row_of_ = {};
    counts_.clear();
    taken_.clear();
    for (std::size_t other = 0; other < others_; ++other) {
        for (const Action action : query.others[other]) {
            if (row_of_.get(action) == kNone) {
                row_of_.set(action, static_cast<std::uint32_t>(taken_.size()));
                taken_.push_back(0);
                counts_.resize(taken_.size() * others_);
            }
            ++counts_[row_of_.get(action) * others_ + other];
        }
        spend(20 * static_cast<Work>(query.others[other].size()));
    }
}

void FarthestPlans::expand(std::uint32_t id, const Query& query) {
    const Prefix prefix = prefixes_[id];
    const auto for_each_earlier = [&](auto visit) {
        for (std::uint32_t at = id; at != kNone; at = prefixes_[at].parent) visit(prefixes_[at]);
    };
    ++stamp_;
    for_each_earlier([&](const Prefix& earlier) {
        if (query.loopless || earlier.cost == prefix.cost) blocked_[earlier.node] = stamp_;
        if (earlier.row != kNone) ++taken_[earlier.row];
    });
    choose_arcs(prefix, query);
    if (graph_.space->merges_states()) {
        for_each_earlier([&](const Prefix& earlier) {
            const StateId source = earlier.parent == kNone ? kNone : graph_.nodes[prefixes_[earlier.parent].node].state;
            graph_.space->undo_symmetries(source, earlier.label, labels_);
        });
    }
    auto real = labels_.begin();
    for (const std::uint32_t arc_id : arcs_) {
        const PlanGraph::Arc& arc = graph_.arcs[arc_id];
        const Cost cost = prefix.cost + graph_.cost(arc);
        const Cost tie_cost = actions_->are_compared() ? cost + graph_.nodes[arc.to].to_goal : 0;
        Candidate next{
            0, tie_cost, mix(++tie_breakers_), {id, arc.to, arc.label, kNone, cost, prefix.actions, prefix.size}, 0};
        const Action action =
            arc.to == PlanGraph::kSink ? kNone : actions_->of(graph_.nodes[prefix.node].state, *real++);
        if (action != kNone) {
            ++next.prefix.size;
            next.prefix.actions = prefix.actions.with(action);
            next.prefix.row = row_of_.get(action);
            next.earlier = next.prefix.row == kNone ? 0 : taken_[next.prefix.row];
        }
        next.similarity_score = similarity_score(next, query);
        (arc.to == PlanGraph::kSink ? plans_ : candidates_).push_back(next);
    }
    for_each_earlier([&](const Prefix& earlier) {
        if (earlier.row != kNone) taken_[earlier.row] = 0;
    });
    spend(static_cast<Work>(100 + 6 * steps_ + arcs_.size() * (150 + 3 * others_)));
}

void FarthestPlans::choose_arcs(const Prefix& prefix, const Query& query) {
    const PlanGraph::Node& node = graph_.nodes[prefix.node];
    arcs_.clear();
    for (std::uint32_t id = node.first_arc; id != kNone; id = graph_.arcs[id].next) {
        const PlanGraph::Arc& arc = graph_.arcs[id];
        const Cost cost = graph_.cost(arc);
        if (query.ends_at_goal && arc.to == PlanGraph::kSink) {
            arcs_.assign(1, id);
            break;
        }
        if (prefix.cost + cost + graph_.nodes[arc.to].to_goal > query.max_cost) continue;
        if (query.loopless ? blocked_[arc.to] == stamp_ : cost == 0 && leads_into_cycle(arc.to)) continue;
        if (steps_ < max_branching_steps_ || id == node.shortest_arc) arcs_.push_back(id);
    }
    labels_.clear();
    for (const std::uint32_t id : arcs_) {
        if (graph_.arcs[id].label != kNone) labels_.push_back(graph_.arcs[id].label);
    }
}

// Whether the shortest path from the node to the sink reaches a blocked node at no cost.
bool FarthestPlans::leads_into_cycle(std::uint32_t node) const {
    const Cost to_goal = graph_.nodes[node].to_goal;
    for (; node != PlanGraph::kSink && graph_.nodes[node].to_goal == to_goal; node = graph_.towards_goal(node)) {
        if (blocked_[node] == stamp_) return true;
        spend(10);
    }
    return false;
}

// Makes the best candidates the next beam.
void FarthestPlans::select(const Query& query) {
    constexpr std::size_t kSlackGroups = 6;
    const Cost optimum = graph_.nodes[graph_.start].to_goal;
    const Cost slack_per_group = (query.max_cost - optimum) / static_cast<Cost>(kSlackGroups) + 1;
    const auto next_beam = static_cast<std::uint32_t>(prefixes_.size());
    std::array<std::size_t, kSlackGroups> kept{};
    Array<std::uint32_t> next_shared;
    Fingerprints seen;
    std::sort(candidates_.begin(), candidates_.end());
    for (const Candidate& candidate : candidates_) {
        const Prefix& prefix = candidate.prefix;
        std::size_t& kept_in_group =
            kept.at((prefix.cost + graph_.nodes[prefix.node].to_goal - optimum) / slack_per_group);
        dropped_ = dropped_ || kept_in_group == query.width;
        if (kept_in_group == query.width || !seen.insert(prefix.actions.with(~Word{prefix.node}))) continue;
        ++kept_in_group;
        prefixes_.add(prefix);
        for (std::size_t other = 0; other < others_; ++other) next_shared.push_back(shared(candidate, other));
    }
    shared_ = std::move(next_shared);
    beam_ = next_beam;
    spend(500);
}

std::uint32_t FarthestPlans::shared(const Candidate& candidate, std::size_t other) const {
    const Prefix& prefix = candidate.prefix;
    const bool shares_step = prefix.row != kNone && candidate.earlier < counts_[prefix.row * others_ + other];
    return shared_[(prefix.parent - beam_) * others_ + other] + (shares_step ? 1 : 0);
}

// A plan's score is its greatest similarity to another plan. A prefix may still come close to any of the other plans,
// so all of them contribute to its score.
double FarthestPlans::similarity_score(const Candidate& candidate, const Query& query) const {
    const bool is_plan = candidate.prefix.node == PlanGraph::kSink;
    double greatest = 0;
    double powers = 0;
    for (std::size_t other = 0; other < others_; ++other) {
        const std::uint32_t both = shared(candidate, other);
        const std::size_t either = candidate.prefix.size + query.others[other].size() - both;
        const double similarity = either == 0 ? 1 : both / static_cast<double>(either);
        const double fourth = (similarity * similarity) * (similarity * similarity);
        greatest = std::max(greatest, similarity);
        powers += fourth * fourth;
    }
    return is_plan ? greatest + 1e-9 * powers : powers;
}

void FarthestPlans::write(std::uint32_t id, PathBatch& batch) const {
    for (std::uint32_t at = id; at != 0; at = prefixes_[at].parent) {
        batch.steps().push_back({graph_.nodes[prefixes_[at].node].state, prefixes_[at].label});
    }
    batch.finish_reversed(*graph_.space, prefixes_[id].cost);
}

}  // namespace ksearch
