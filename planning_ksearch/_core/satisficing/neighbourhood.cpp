#include "satisficing/neighbourhood.hpp"

namespace ksearch {

Neighbourhood::Neighbourhood(std::shared_ptr<GoalTransitions> transitions, Cost max_cost)
    : transitions_(std::move(transitions)),
      task_(*transitions_->task()),
      max_cost_(std::min(max_cost, kInfinity - 1)),
      words_(transitions_->layout().state_words()),
      table_(words_),
      batch_(transitions_->initial_state()),
      cheapest_{0} {
    vertices_[insert(batch_.data(), table_.hash(batch_.data()))].g = 0;
}

std::size_t Neighbourhood::bytes() const {
    return vertices_.size() * (sizeof(Vertex) + (words_ + 1) * sizeof(Word)) + arcs_.size() * sizeof(Arc);
}

StateId Neighbourhood::insert(const Word* state, std::uint32_t hash) {
    // The memory is taken first, so that a refusal leaves no state without its vertex.
    vertices_.reserve(vertices_.size() + 1);
    const StateId id = table_.insert(state, hash);
    if (id == vertices_.size()) vertices_.push_back({});
    statistics_.states = vertices_.size();
    return id;
}

void Neighbourhood::test_goals() {
    for (; goals_tested_ < vertices_.size(); ++goals_tested_) {
        vertices_[goals_tested_].is_goal = transitions_->is_goal(table_[static_cast<StateId>(goals_tested_)]);
        spend(5);
    }
}

// The operator must be applicable. Returns the edge's target.
StateId Neighbourhood::add_arc(StateId source, Label label) {
    distances_known_ = false;
    spend(80 + 6 * static_cast<Work>(words_));
    transitions_->at(table_[source]).apply(label, batch_.data());
    const StateId target = insert(batch_.data(), table_.hash(batch_.data()));
    vertices_[target].g = std::min(vertices_[target].g, cost_after(vertices_[source].g, label));
    if (vertices_[source].expanded) return target;
    for (std::uint32_t i = vertices_[source].first_arc; i != kNone; i = arcs_[i].next) {
        if (arcs_[i].label == label) return target;
    }
    vertices_[source].first_arc = arcs_.add({target, label, vertices_[source].first_arc});
    return target;
}

void Neighbourhood::add_plan(const Plan& plan) {
    const Cost cost = plan_cost(task_.costs, plan);
    std::vector<StateId> states{0};
    for (const Label label : plan) states.push_back(add_arc(states.back(), label));
    for (const StateId state : states) {
        if (!vertices_[state].on_plan) plan_states_.push_back(state);
        vertices_[state].on_plan = true;
    }
    if (cost >= cheapest_cost_) return;
    cheapest_ = std::move(states);
    cheapest_cost_ = cost;
    search_size_ = 2;
    next_root_ = 0;
}

void Neighbourhood::add_reorderings(const Plan& plan, std::size_t distance) {
    std::vector<StateId> states{0};
    std::vector<std::vector<Masked>> preconditions;
    for (const Label label : plan) {
        states.push_back(add_arc(states.back(), label));
        preconditions.push_back(transitions_->layout().pack(task_.operators[label].precondition));
    }
    std::vector<Word> state(words_);
    const auto take = [&](std::size_t step) {
        spend(20 + 2 * static_cast<Work>(words_));
        Transitions& transitions = transitions_->at(state.data());
        if (!transitions.satisfies(preconditions[step])) return false;
        transitions.apply(plan[step], state.data());
        return true;
    };
    for (std::size_t moved = 1; moved < plan.size(); ++moved) {
        for (std::size_t first = moved; first-- > moved - std::min(moved, distance);) {
            table_.copy(states[first], state.data());
            bool valid = take(moved);
            for (std::size_t step = first; valid && step < moved; ++step) valid = take(step);
            if (!valid || !std::equal(state.begin(), state.end(), table_[states[moved + 1]])) continue;
            StateId at = add_arc(states[first], plan[moved]);
            for (std::size_t step = first; step < moved; ++step) at = add_arc(at, plan[step]);
        }
    }
}

void Neighbourhood::expand(StateId state) {
    distances_known_ = false;
    Transitions& transitions = transitions_->at(table_[state]);
    const std::span<const Label> labels = transitions.applicable();
    batch_.resize(std::max(batch_.size(), labels.size() * words_));
    hashes_.resize(labels.size());
    for (std::size_t i = 0; i < labels.size(); ++i) {
        transitions.apply(labels[i], &batch_[i * words_]);
        hashes_[i] = table_.hash(&batch_[i * words_]);
        table_.prefetch_slot(hashes_[i]);
    }
    std::uint32_t first = kNone;
    for (std::size_t i = labels.size(); i-- > 0;) {
        first = arcs_.add({insert(&batch_[i * words_], hashes_[i]), labels[i], first});
    }
    vertices_[state].first_arc = first;
    vertices_[state].expanded = true;
    ++statistics_.expanded;
    statistics_.generated += labels.size();
    spend(40 + static_cast<Work>(labels.size() * (80 + 14 * words_)));
}

// Returns false at the end of a round.
bool Neighbourhood::start_next_search() {
    const std::size_t size = search_size_ * cheapest_.size() / std::max(cheapest_.size(), plan_states_.size());
    const bool on_cheapest = next_root_ < cheapest_.size();
    if (!on_cheapest && (size == 0 || next_root_ >= cheapest_.size() + plan_states_.size())) {
        search_size_ = std::min<std::size_t>(2 * search_size_, kMaxId);
        next_root_ = 0;
        return false;
    }
    const StateId root = on_cheapest ? cheapest_[next_root_] : plan_states_[next_root_ - cheapest_.size()];
    queue_.clear();
    queue_front_ = 0;
    queue_limit_ = on_cheapest ? search_size_ : size;
    queue_.push_back(root);
    vertices_[root].visit = ++visit_;
    ++next_root_;
    return true;
}

void Neighbourhood::visit(StateId state) {
    if (!vertices_[state].expanded) expand(state);
    Work work = 20;
    for (std::uint32_t i = vertices_[state].first_arc; i != kNone && queue_.size() < queue_limit_; i = arcs_[i].next) {
        Vertex& target = vertices_[arcs_[i].target];
        target.g = std::min(target.g, cost_after(vertices_[state].g, arcs_[i].label));
        if (target.visit != visit_ && target.g <= max_cost_) {
            queue_.push_back(arcs_[i].target);
            target.visit = visit_;
        }
        work += 12;
    }
    spend(work);
}

bool Neighbourhood::grow(Work work) {
    const Work start = spent();
    do {
        if (queue_front_ == queue_.size() && !start_next_search()) return true;
        visit(queue_[queue_front_]);
        ++queue_front_;
    } while (spent() - start < work);
    return false;
}

// This is Dijkstra's algorithm. Most states have no edges, and need not pass through its queue.
void Neighbourhood::find_distances() {
    if (distances_known_) return;
    test_goals();
    for (Vertex& vertex : vertices_) vertex.g = kInfinity;
    vertices_[0].g = 0;
    settled_.clear();
    Heap<Ranked> open;
    open.push({0, 0});
    Cost lowest_unexpanded = vertices_[0].expanded ? kInfinity : 0;
    while (!open.empty() && open.top().cost <= max_cost_) {
        const auto [g, state] = open.pop();
        if (g > vertices_[state].g) continue;
        settled_.push_back(state);
        Work work = 80;
        for (std::uint32_t i = vertices_[state].first_arc; i != kNone; i = arcs_[i].next, work += 12) {
            Vertex& target = vertices_[arcs_[i].target];
            const Cost new_g = cost_after(g, arcs_[i].label);
            // Beyond max_cost, even the states that are expanded are not followed.
            if (!target.expanded || new_g > max_cost_) lowest_unexpanded = std::min(lowest_unexpanded, new_g);
            if (new_g >= target.g) continue;
            target.g = new_g;
            if (target.is_goal || target.first_arc != kNone) open.push({new_g, arcs_[i].target});
        }
        spend(work);
    }
    complete_below_ = lowest_unexpanded;
    distances_known_ = true;
}

std::optional<Plan> Neighbourhood::cheapest_plan() {
    find_distances();
    const StateId* goal = std::ranges::find_if(settled_, [&](StateId state) { return vertices_[state].is_goal; });
    if (goal == settled_.end()) return std::nullopt;
    // A state's parent was settled before it, so one pass backwards finds the whole path.
    Plan plan;
    StateId at = *goal;
    for (const StateId* source = goal; at != 0;) {
        const Vertex& vertex = vertices_[*--source];
        Work work = 10;
        for (std::uint32_t i = vertex.first_arc; i != kNone; i = arcs_[i].next, work += 2) {
            if (arcs_[i].target != at || cost_after(vertex.g, arcs_[i].label) != vertices_[at].g) continue;
            plan.push_back(arcs_[i].label);
            at = *source;
            break;
        }
        spend(work);
    }
    std::ranges::reverse(plan);
    return plan;
}

// Returns the distances of the states that lie on plans of at most max_cost, and kInfinity for the others.
Array<Cost> Neighbourhood::goal_distances() const {
    Array<Arc> reversed;
    Array<std::uint32_t> first_reversed(vertices_.size(), kNone);
    Array<Cost> distances(vertices_.size(), kInfinity);
    Heap<Ranked> open;
    for (const StateId state : settled_) {
        Work work = 20;
        for (std::uint32_t i = vertices_[state].first_arc; i != kNone; i = arcs_[i].next, work += 12) {
            const StateId target = arcs_[i].target;
            if (!vertices_[target].is_goal && vertices_[target].first_arc == kNone) continue;
            first_reversed[target] = reversed.add({state, arcs_[i].label, first_reversed[target]});
        }
        if (vertices_[state].is_goal) {
            distances[state] = 0;
            open.push({0, state});
        }
        spend(work);
    }
    while (!open.empty()) {
        const auto [distance, state] = open.pop();
        if (distance > distances[state]) continue;
        Work work = 80;
        for (std::uint32_t i = first_reversed[state]; i != kNone; i = reversed[i].next, work += 15) {
            const StateId source = reversed[i].target;
            const Cost new_distance = cost_after(distance, reversed[i].label);
            if (new_distance >= distances[source] || vertices_[source].g + new_distance > max_cost_) continue;
            distances[source] = new_distance;
            open.push({new_distance, source});
        }
        spend(work);
    }
    return distances;
}

std::shared_ptr<KnownGraph> Neighbourhood::freeze() {
    find_distances();
    const Array<Cost> distances = goal_distances();
    Array<StateId> new_ids(vertices_.size(), kNone);
    StateId count = 0;
    for (const StateId state : settled_) {
        if (state == 0 || distances[state] != kInfinity) new_ids[state] = count++;
    }
    auto graph = std::make_shared<KnownGraph>(transitions_->task(), transitions_->goal());
    StateTable originals(words_);
    for (const StateId state : settled_) {
        if (new_ids[state] == kNone) continue;
        StateId original = new_ids[state];
        if (task_.monitors > 0) {
            table_.copy(state, batch_.data());
            for (const Fact start : std::span(task_.initial).last(task_.monitors)) {
                transitions_->layout()[start].write(batch_.data());
            }
            original = originals.insert(batch_.data());
        }
        const Vertex& vertex = vertices_[state];
        graph->add_state(distances[state], original, vertex.is_goal);
        Work work = 40;
        for (std::uint32_t i = vertex.first_arc; i != kNone; i = arcs_[i].next, work += 6) {
            const Arc& arc = arcs_[i];
            if (cost_after(vertex.g, arc.label) + distances[arc.target] > max_cost_) continue;
            graph->add_step({new_ids[arc.target], arc.label});
        }
        spend(work);
    }
    return graph;
}

}  // namespace ksearch
