#include "satisficing/local_search.hpp"

namespace ksearch {

LocalSearch::LocalSearch(std::shared_ptr<GoalTransitions> transitions, std::shared_ptr<ActionElimination> elimination,
                         Plan plan, Word seed, std::vector<Cost> costs, Cost max_cost)
    : transitions_(std::move(transitions)),
      elimination_(std::move(elimination)),
      task_(*transitions_->task()),
      costs_(std::move(costs)),
      max_cost_(max_cost),
      words_(transitions_->layout().state_words()),
      random_(mix(seed)),
      projections_(words_),
      destinations_(task_.operators.size()),
      table_(words_),
      successor_(words_),
      projected_(words_) {
    if (costs_.empty()) costs_ = task_.costs;
    if (costs_.size() != task_.costs.size()) throw std::invalid_argument("there must be one cost for each operator");
    spend(5 * static_cast<Work>(costs_.size()));
    adopt(std::move(plan));
}

void LocalSearch::adopt(Plan plan) {
    plan_ = std::move(plan);
    cost_ = plan_cost(costs_, plan_);
    states_.clear();
    states_.append(transitions_->initial_state());
    paid_.assign(1, 0);
    changed_.clear();
    involved_.clear();
    std::vector<Variable> variables;
    for (std::size_t step = 0; step < plan_.size(); ++step) {
        Word* after = states_.extend(words_);
        transitions_->at(plan_state(step)).apply(plan_[step], after);
        paid_.push_back(paid_.back() + costs_[plan_[step]]);
        const Operator& op = task_.operators[plan_[step]];
        variables.clear();
        for (const Fact fact : op.possible_effects()) {
            const Masked& effect = transitions_->layout()[fact];
            if (effect.holds(after) && !effect.holds(plan_state(step))) variables.push_back(task_.variable_of[fact]);
        }
        changed_.push_back(variables);
        for (const Fact fact : op.precondition) {
            const Variable variable = task_.variable_of[fact];
            if (!task_.is_derived(fact) && std::ranges::count(variables, variable) == 0) variables.push_back(variable);
        }
        involved_.push_back(variables);
        spend(250 + static_cast<Work>(2 * words_ + 5 * op.conditional.size()));
    }
    users_ = invert(involved_, task_.state_variable_count());
    spend(20 * static_cast<Work>(task_.state_variable_count()));
}

// Returns a number from 1 to `most`. Each order of magnitude is about as likely as another.
std::size_t LocalSearch::random_scale(std::size_t most) {
    const std::size_t low = std::size_t{1} << random_below(std::bit_width(most));
    return std::min(most, low + random_below(low));
}

void LocalSearch::free_variable(Variable variable) {
    const Field& field = transitions_->layout().field(variable);
    const Word bits = Word{field.mask} << field.shift;
    if ((fixed_mask_[field.word] & bits) != 0) free_.push_back(field);
    fixed_mask_[field.word] &= ~bits;
}

// Returns a step that has a variable in common with this one. Near steps are likelier than far ones.
std::size_t LocalSearch::related_step(std::size_t step, std::size_t reach) {
    const std::span<const Variable> variables = involved_[step];
    if (variables.empty()) return step;
    const std::span<const std::uint32_t> users = users_[variables[random_below(variables.size())]];
    const auto here = static_cast<std::size_t>(std::ranges::lower_bound(users, step) - users.begin());
    const std::size_t distance = random_scale(std::min(users.size(), reach));
    return users[random_below(2) == 0 ? std::min(here + distance, users.size() - 1) : here - std::min(here, distance)];
}

// No one size of round suits all tasks, so the sizes are drawn at random. Their range grows while the rounds fail.
LocalSearch::Beam LocalSearch::choose_round() {
    free_.clear();
    fixed_mask_.assign(words_, ~Word{0});
    const std::size_t length = plan_.size();
    // Rounds on the whole plan are drawn so seldom that they take about as much work in all as those on windows.
    constexpr std::size_t kWindow = 128;
    const bool whole = random_below(length) < kWindow;
    std::vector<std::size_t> steps{random_below(length)};
    const std::size_t count = random_scale(15);
    const bool consecutive = random_below(4) == 0;
    while (steps.size() < count) {
        steps.push_back(consecutive ? std::min(steps.back() + 1, length - 1)
                                    : related_step(steps[random_below(steps.size())], whole ? length : kWindow / 4));
    }
    for (const std::size_t step : steps) {
        for (const Variable variable : changed_[step]) free_variable(variable);
    }
    // Operators that the plan passes over bring in the variables that it never changes, such as an idle vehicle's.
    for (std::size_t others = random_below(2) * random_scale(4); others > 0; --others) {
        const std::span<const Label> labels = transitions_->at(plan_state(steps[random_below(count)])).applicable();
        if (labels.empty()) continue;
        for (const Fact fact : task_.operators[labels[random_below(labels.size())]].effects) {
            free_variable(task_.variable_of[fact]);
        }
    }
    const auto [first, last] = std::ranges::minmax(steps);
    const std::size_t margin = random_scale(whole ? 2 * length : kWindow);
    const Cost mean_cost = std::max<Cost>(1, cost_ / static_cast<Cost>(length));
    return {first - std::min(first, margin), last + margin, whole ? length : std::min(length, last + margin + 1),
            4 * random_scale(16 + failures_), mean_cost * static_cast<Cost>(random_below(3))};
}

const Word* LocalSearch::project(const Word* state) {
    for (std::size_t w = 0; w < words_; ++w) projected_[w] = state[w] & fixed_mask_[w];
    return projected_.data();
}

void LocalSearch::build_layers(const Beam& beam) {
    projections_ = StateTable(words_);
    table_ = StateTable(words_);
    layers_.clear();
    for (std::size_t position = beam.first_step; position <= beam.end; ++position) {
        table_.insert(plan_state(position));
        const StateId projection = projections_.insert(project(plan_state(position)));
        if (layers_.empty() || layers_.back().projection != projection) layers_.push_back({projection, 0, kNone, 0});
        layers_.back().last_state = static_cast<std::uint32_t>(position);
        spend(60 + 8 * static_cast<Work>(words_));
    }
    upcoming_.assign(projections_.size(), kNone);
    for (auto i = static_cast<std::uint32_t>(layers_.size()); i-- > 0;) {
        Layer& layer = layers_[i];
        layer.next_alike = std::exchange(upcoming_[layer.projection], i);
        if (i + 1 < layers_.size()) layer.rest = layers_[i + 1].rest + costs_[plan_[layer.last_state]];
    }
    plan_state_count_ = table_.size();
    visits_.clear();
    visits_.resize(table_.size());
}

// Returns the first layer, from the given one on, that the state fits into, or kNone.
std::uint32_t LocalSearch::layer_of(const Word* state, std::uint32_t from) {
    spend(15 + 3 * static_cast<Work>(words_));
    const StateId projection = projections_.find(project(state));
    if (projection == kNone) return kNone;
    std::uint32_t& layer = upcoming_[projection];
    while (layer < from) layer = layers_[layer].next_alike;
    return layer;
}

void LocalSearch::reach(const Word* state, const Visit& visit, const Beam& beam) {
    spend(30 + 5 * static_cast<Work>(words_));
    ++statistics_.generated;
    const StateId id = table_.insert(state);
    if (id == visits_.size()) visits_.push_back({});
    Visit& known = visits_[id];
    // A state that has been expanded may be an ancestor of the new parent, so only a lower g may change its parent.
    const bool fell_out_of_beam = !known.expanded && known.layer < visit.layer && known.closed;
    if (visit.g >= known.g && !fell_out_of_beam) {
        if (visit.g == known.g && !known.expanded && random_below(2) == 0) {
            known.parent = visit.parent;
            known.label = visit.label;
        }
        return;
    }
    known = {visit.g, visit.parent, visit.label, visit.layer, known.expanded, false};
    Cost priority = visit.g;
    const Word* planned = plan_state(layers_[visit.layer].last_state);
    for (const Field& field : free_) {
        if (field.read(state) != field.read(planned)) priority = std::min(priority + beam.difference_cost, kInfinity);
    }
    open_.push({visit.layer, priority, static_cast<std::uint32_t>(mix(++random_)), id});
    spend(90 + 2 * static_cast<Work>(free_.size()));
}

void LocalSearch::expand(StateId state, const Beam& beam) {
    const Visit from = visits_[state];
    visits_[state].expanded = true;
    ++statistics_.expanded;
    Transitions& transitions = transitions_->at(table_[state]);
    const std::span<const Label> labels = transitions.applicable();
    spend(30 + 3 * static_cast<Work>(labels.size()));
    for (const Label label : labels) {
        Destination& destination = destinations_[label];
        const bool known = destination.stamp == stamp_;
        if (known && destination.layer == kNone) continue;
        transitions.apply(label, successor_.data());
        if (!known) {
            const bool same_for_all = task_.operators[label].conditional.empty();
            destination = {same_for_all ? stamp_ : 0, layer_of(successor_.data(), from.layer)};
            if (destination.layer == kNone) continue;
        }
        const Cost g = from.g + costs_[label];
        // The plan's own states must stay, even if they are reached in an earlier layer than their own.
        if (g + (state < plan_state_count_ ? 0 : layers_[destination.layer].rest) <= paid_[beam.end]) {
            reach(successor_.data(), {g, state, label, destination.layer}, beam);
        }
    }
}

Plan LocalSearch::search(const Beam& beam, Work work) {
    constexpr std::size_t kWidthAfterLastStep = 4;
    const Work start = spent();
    build_layers(beam);
    open_.clear();
    reach(plan_state(beam.first_step), {paid_[beam.first_step]}, beam);
    const StateId target = beam.end < plan_.size() ? table_.find(plan_state(beam.end)) : kNone;
    StateId goal = kNone;
    std::uint32_t layer = kNone;
    std::size_t room = 0;
    while (!open_.empty()) {
        const Entry entry = open_.pop();
        Visit& visit = visits_[entry.state];
        if (visit.closed || visit.layer != entry.layer) continue;
        visit.closed = true;
        if (entry.layer != layer) {
            layer = entry.layer;
            ++stamp_;
            room = layer > 0 && layers_[layer - 1].last_state > beam.last_step ? kWidthAfterLastStep : beam.width;
        }
        if (entry.state >= plan_state_count_) {
            if (room == 0 || spent() - start > work) continue;
            --room;
        }
        const bool arrived = target == kNone ? transitions_->is_goal(table_[entry.state]) : entry.state == target;
        if (arrived && (goal == kNone || visit.g < visits_[goal].g)) goal = entry.state;
        expand(entry.state, beam);
    }
    statistics_.states += table_.size();
    // Taking up a plan is work on its whole length, which another way through a window is worth only if it is cheaper.
    if (goal == kNone || (target != kNone && visits_[goal].g == paid_[beam.end])) return plan_;
    Plan plan(plan_.rbegin(), plan_.rend() - static_cast<std::ptrdiff_t>(beam.end));
    for (StateId at = goal; visits_[at].parent != kNone; at = visits_[at].parent) plan.push_back(visits_[at].label);
    plan.insert(plan.end(), plan_.rend() - static_cast<std::ptrdiff_t>(beam.first_step), plan_.rend());
    std::ranges::reverse(plan);
    return plan;
}

bool LocalSearch::improve(Work work, Work work_per_round) {
    const Work start = spent();
    const Cost old_cost = cost_;
    while (cost_ == old_cost && cost_ > 0 && spent() - start < work) {
        ++failures_;
        Plan plan = search(choose_round(), work_per_round);
        if (plan == plan_) continue;
        plan = elimination_->shorten(plan);
        if (plan_cost(task_.costs, plan) <= max_cost_) adopt(std::move(plan));
    }
    if (cost_ == old_cost) return false;
    failures_ /= 2;
    return true;
}

}  // namespace ksearch
