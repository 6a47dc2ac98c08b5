#include "topk/padding.hpp"

#include "planning/planning_space.hpp"

namespace ksearch {

Padding::Padding(std::shared_ptr<const Task> task, std::vector<std::uint32_t> actions)
    : task_(std::move(task)),
      actions_(std::move(actions)),
      elimination_(task_, 0),
      layout_(*task_),
      axioms_(*task_, layout_),
      width_(layout_.state_words()),
      initial_(width_),
      loaded_(layout_.all_words()) {
    std::vector<std::vector<Label>> variants(actions_.empty() ? 0 : std::ranges::max(actions_) + 1);
    for (Label op = 0; op < actions_.size(); ++op) {
        has_variants_ = has_variants_ || !variants[actions_[op]].empty();
        variants[actions_[op]].push_back(op);
        spend(40);
    }
    variants_ = Lists<Label>(variants);
    for (const Fact fact : task_->initial) layout_[fact].write(initial_.data());
}

bool Padding::is_padded(const Plan& plan) {
    if (!has_variants_) return elimination_.shorten(plan).size() < plan.size();
    States before = initial_;
    for (std::size_t i = 0; i < plan.size(); ++i) {
        if (reaches_goal(before, std::span(plan).subspan(i + 1))) return true;
        advance(before, plan[i], false);
    }
    return false;
}

std::optional<Plan> Padding::shorten(const Plan& plan, bool loopless) {
    Plan shorter = elimination_.shorten(plan);
    // The elimination knows only the plan's own operators, and not the others of their actions.
    if (has_variants_ && is_padded(shorter)) return std::nullopt;
    if (loopless && shorter.size() < plan.size() && has_loop(shorter)) return std::nullopt;
    return shorter;
}

bool Padding::reaches_goal(AStar& astar, StateId state, std::span<const Label> steps) {
    if (const auto* space = dynamic_cast<const PlanningSpace*>(astar.space().get())) {
        return reaches_goal(States(space->packed(state), space->packed(state) + width_), steps);
    }
    // A plan finder's graph has no packed states, so the state is made from a path to it.
    Plan path;
    for (; state != astar.start(); state = astar.edge(astar.parent(state)).source) {
        path.push_back(astar.edge(astar.parent(state)).label);
    }
    States states = initial_;
    for (std::size_t i = path.size(); i-- > 0;) {
        load(states.data());
        states.clear();
        add_successor(task_->operators[path[i]], states);
    }
    return reaches_goal(std::move(states), steps);
}

// Each step is hashed together with the later ones that it cannot be swapped with.
Word Padding::order_key(std::span<const Label> steps) {
    std::vector<std::pair<Footprint, Word>> later;
    later.reserve(steps.size());
    Word key = 0;
    for (std::size_t i = steps.size(); i-- > 0;) {
        const Footprint own = footprint(steps[i]);
        Word hash = mix(Word{actions_[steps[i]]} + 1);
        for (const auto& [other, other_hash] : later) {
            if (((own.writes & (other.reads | other.writes)) | (own.reads & other.writes)) != 0) hash += other_hash;
        }
        later.emplace_back(own, mix(hash));
        key += later.back().second;
    }
    spend(static_cast<Work>(30 + steps.size() * (8 + steps.size() / 2)));
    return key;
}

void Padding::load(const Word* state) {
    std::copy_n(state, width_, loaded_.begin());
    axioms_.load(loaded_.data());
}

bool Padding::holds(const Facts& condition) {
    return std::ranges::all_of(condition, [this](Fact fact) { return axioms_.holds(layout_[fact]); });
}

// Appends the state to which the operator leads from the loaded one.
void Padding::add_successor(const Operator& op, States& states) {
    states.insert(states.end(), loaded_.data(), loaded_.data() + width_);
    Word* successor = &states[states.size() - width_];
    for (const Fact fact : op.effects) layout_[fact].write(successor);
    for (const ConditionalEffect& effect : op.conditional) {
        if (holds(effect.condition)) layout_[effect.fact].write(successor);
    }
    spend(static_cast<Work>(30 + width_ + 3 * op.effects.size() + 6 * op.conditional.size()));
}

void Padding::drop_repeated_last(States& states) const {
    const std::size_t last = states.size() - width_;
    for (std::size_t at = 0; at < last; at += width_) {
        spend(static_cast<Work>(width_));
        if (std::ranges::equal(std::span(states).subspan(at, width_), std::span(states).subspan(last))) {
            states.resize(last);
            return;
        }
    }
}

// With `may_skip`, a state in which the step does not apply stays as it is. Otherwise it is dropped.
void Padding::advance(States& states, Label step, bool may_skip) {
    next_.clear();
    for (std::size_t at = 0; at < states.size(); at += width_) {
        load(&states[at]);
        bool applies = false;
        for (const Label op : variants_[actions_[step]]) {
            spend(static_cast<Work>(25 + 3 * task_->operators[op].precondition.size()));
            if (!holds(task_->operators[op].precondition)) continue;
            applies = true;
            add_successor(task_->operators[op], next_);
            drop_repeated_last(next_);
        }
        if (applies || !may_skip) continue;
        next_.insert(next_.end(), loaded_.data(), loaded_.data() + width_);
        drop_repeated_last(next_);
    }
    states.swap(next_);
}

bool Padding::reaches_goal(States states, std::span<const Label> steps) {
    for (const Label step : steps) advance(states, step, true);
    const std::optional<Facts>& goal = task_->goal(0);
    for (std::size_t at = 0; goal && at < states.size(); at += width_) {
        load(&states[at]);
        if (holds(*goal)) return true;
    }
    return false;
}

bool Padding::has_loop(const Plan& plan) {
    States visited = initial_;
    for (const Label op : plan) {
        const std::size_t size = visited.size();
        load(&visited[size - width_]);
        add_successor(task_->operators[op], visited);
        drop_repeated_last(visited);
        if (visited.size() == size) return true;
    }
    return false;
}

const Padding::Footprint& Padding::footprint(Label step) {
    if (footprints_.empty()) {
        // A derived fact may depend on any variable.
        const auto bits = [this](Fact fact) {
            return task_->is_derived(fact) ? ~Word{0} : Word{1} << (task_->variable_of[fact] % 64);
        };
        std::vector<Footprint> footprints(variants_.size());
        for (Label label = 0; label < actions_.size(); ++label) {
            const Operator& op = task_->operators[label];
            Footprint& own = footprints[actions_[label]];
            for (const Fact fact : op.precondition) own.reads |= bits(fact);
            for (const Fact fact : op.possible_effects()) own.writes |= bits(fact);
            for (const ConditionalEffect& effect : op.conditional) {
                for (const Fact fact : effect.condition) own.reads |= bits(fact);
            }
            spend(60);
        }
        footprints_ = std::move(footprints);
    }
    return footprints_[actions_[step]];
}

}  // namespace ksearch
