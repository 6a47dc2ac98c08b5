#include "grounding/pruning.hpp"

#include <span>

namespace ksearch::grounding {
namespace {

// A step that cannot be taken yet waits for one of its missing literals at a time.
class Closure {
  public:
    Closure(const Literals& start, const Literals& granted) : reached_(start), granted_(granted) {}

    void add(const Literals& condition, std::span<const Literal> effects, std::span<const When> conditional) {
        ready_.push_back({condition, effects, conditional});
        while (!ready_.empty()) {
            const Step step = ready_.back();
            ready_.pop_back();
            advance(step);
        }
    }
    [[nodiscard]] const Literals& reached() const { return reached_.list(); }

  private:
    struct Step {
        std::span<const Literal> unchecked;
        std::span<const Literal> effects;
        std::span<const When> conditional;
    };

    void advance(Step step) {
        spend(static_cast<Work>(50 + 5 * step.effects.size()));
        for (; !step.unchecked.empty(); step.unchecked = step.unchecked.subspan(1)) {
            const Literal literal = step.unchecked.front();
            if (!reached_.contains(literal) && !granted_.contains(literal)) {
                waiting_[literal].push_back(step);
                return;
            }
        }
        for (const Literal literal : step.effects) {
            if (reached_.contains(literal)) continue;
            reached_.insert(literal);
            const std::vector<Step> woken = std::exchange(waiting_[literal], {});
            ready_.insert(ready_.end(), woken.begin(), woken.end());
        }
        for (const When& effect : step.conditional) ready_.push_back({effect.first, {&effect.second, 1}, {}});
    }

    LiteralSet reached_, granted_;
    ByLiteral<std::vector<Step>> waiting_;
    std::vector<Step> ready_;
};

class Replacer {
  public:
    explicit Replacer(const Replacements& replacements) {
        for (const auto& [literal, replacement] : replacements) replacement_[literal] = &replacement;
    }

    [[nodiscard]] bool replaces(Literal literal) const { return replacement_.get(literal) != nullptr; }

    // Returns whether the condition can still hold.
    bool rewrite(Conjunction& condition) const {
        if (std::ranges::none_of(condition, [this](Literal literal) { return replaces(literal); })) return true;
        Conjunction result;
        for (const Literal literal : condition) {
            const std::optional<Literals>* replacement = replacement_.get(literal);
            if (replacement == nullptr) {
                result.push_back(literal);
            } else if (*replacement) {
                result.insert(result.end(), (*replacement)->begin(), (*replacement)->end());
            } else {
                return false;
            }
        }
        sort_distinct(result);
        condition = std::move(result);
        return !contradicts(condition, condition);
    }

    // Rewrites the condition of each pair, and drops the pairs whose condition cannot hold.
    template <class Pair>
    void rewrite_each(std::vector<Pair>& pairs) const {
        for (Pair& pair : std::exchange(pairs, {})) {
            if (rewrite(pair.first)) pairs.push_back(std::move(pair));
        }
    }

  private:
    ByLiteral<const std::optional<Literals>*> replacement_;
};

class Relevance {
  public:
    Relevance(const Actions& actions, const Rules& rules) : actions_(actions.list), kept_(actions_.size()) {
        for (const auto& [head, body] : rules) conditions_[head].push_back(&body);
        for (std::uint32_t i = 0; i < actions_.size(); ++i) {
            actions_[i].spend_visit();
            for (const Literal literal : actions_[i].effects) writers_[std::abs(literal)].push_back(i);
            for (const auto& [condition, literal] : actions_[i].conditional) {
                writers_[std::abs(literal)].push_back(i);
                conditions_[std::abs(literal)].push_back(&condition);
            }
        }
    }

    void read(const Literals& literals) {
        spend(static_cast<Work>(10 + 5 * literals.size()));
        for (const Literal literal : literals) atoms_.insert(std::abs(literal));
    }
    void keep(std::uint32_t index) {
        if (kept_[index]) return;
        kept_[index] = true;
        read(actions_[index].precondition);
        for (const CostCase& cost : actions_[index].cases) read(cost.first);
    }
    // Reads the conditions under which the new atoms change, and so on. It may also keep the actions that change them.
    void propagate(bool keep_writers) {
        for (; done_ < atoms_.list().size(); ++done_) {
            const Literal atom = atoms_.list()[done_];
            for (const Literals* condition : conditions_.get(atom)) read(*condition);
            if (!keep_writers) continue;
            for (const std::uint32_t index : writers_.get(atom)) keep(index);
        }
    }
    [[nodiscard]] bool is_kept(std::size_t index) const { return kept_[index]; }
    [[nodiscard]] const Literals& atoms() const { return atoms_.list(); }

  private:
    const std::deque<Action>& actions_;
    std::vector<bool> kept_;
    ByLiteral<std::vector<std::uint32_t>> writers_;
    ByLiteral<std::vector<const Literals*>> conditions_;
    LiteralSet atoms_;
    std::size_t done_ = 0;
};

}  // namespace

Literals reachable_literals(const Actions& actions, const Rules& rules, const Literals& start,
                            const Literals& granted) {
    Closure closure(start, granted);
    for (const auto& [head, body] : rules) closure.add(body, {&head, 1}, {});
    for (const Action& action : actions.list) closure.add(action.precondition, action.effects, action.conditional);
    return closure.reached();
}

bool replace_literals(Actions& actions, const Replacements& replacements) {
    const Replacer replacer(replacements);
    bool has_conditions = false;
    actions.update([&](Action& action) {
        if (!replacer.rewrite(action.precondition)) return false;
        if (!action.cases.empty()) {
            has_conditions = true;
            replacer.rewrite_each(action.cases);
            if (action.cases.empty()) return false;
        }
        std::erase_if(action.effects, [&](Literal literal) { return replacer.replaces(literal); });
        if (action.conditional.empty()) {
            subtract(action.effects, action.precondition);
            return true;
        }
        has_conditions = true;
        std::erase_if(action.conditional, [&](const When& effect) { return replacer.replaces(effect.second); });
        replacer.rewrite_each(action.conditional);
        action.set_effects(std::move(action.effects), std::move(action.conditional));
        return true;
    });
    return has_conditions;
}

Literals keep_relevant(Actions& actions, const Rules& rules, const Literals& goals,
                       const std::vector<std::uint32_t>& labels, const std::vector<std::uint32_t>& costs) {
    Relevance relevance(actions, rules);
    LiteralSet changed;
    for (std::uint32_t i = 0; i < actions.list.size(); ++i) {
        const Action& action = actions.list[i];
        spend(20);
        const std::uint32_t lowest_cost = action.cases.empty() ? action.cost : action.cases.front().second;
        if (std::ranges::binary_search(labels, action.label) || std::ranges::binary_search(costs, lowest_cost)) {
            relevance.keep(i);
            changed.insert_all(action.effects);
            for (const When& effect : action.conditional) changed.insert(effect.second);
        }
    }
    relevance.read(goals);
    relevance.propagate(true);
    // What the actions that were asked for change must stay in the state, or their steps would look like loops.
    relevance.read(changed.list());
    relevance.propagate(false);
    std::size_t index = 0;
    actions.update([&](const Action&) { return relevance.is_kept(index++); });
    return relevance.atoms();
}

void keep_effects_on(Actions& actions, const Literals& atoms) {
    const LiteralSet kept(atoms);
    actions.update([&](Action& action) {
        std::erase_if(action.effects, [&](Literal literal) { return !kept.contains(std::abs(literal)); });
        std::erase_if(action.conditional, [&](const When& effect) { return !kept.contains(std::abs(effect.second)); });
        return true;
    });
}

}  // namespace ksearch::grounding
