#include "abstractions/flaws.hpp"

#include <unordered_set>

namespace ksearch {
namespace {

// A state of the real task, in which an abstract plan is run.
class Execution {
  public:
    Execution(Projector& projector, const Abstraction& projection, Facts state, bool with_derived)
        : projector_(projector),
          task_(projector.task()),
          pattern_(projection.pattern),
          state_(std::move(state)),
          axioms_(with_derived && task_.variable_count() > state_.size() ? &projector.axioms() : nullptr),
          packed_(projector.layout().all_words()),
          passed_(task_.fact_count()) {
        load();
    }

    [[nodiscard]] bool inside(Fact fact) const { return std::ranges::binary_search(pattern_, task_.variable_of[fact]); }
    bool holds(Fact fact) {
        if (!task_.is_derived(fact)) return state_[task_.variable_of[fact]] == fact;
        return axioms_ == nullptr || axioms_->holds(projector_.layout()[fact]);
    }
    bool all_hold(const Facts& facts) {
        return std::ranges::all_of(facts, [&](Fact fact) { return holds(fact); });
    }

    void apply(const Operator& op) {
        Facts written = op.effects;
        for (const ConditionalEffect& effect : op.conditional) {
            if (all_hold(effect.condition)) written.push_back(effect.fact);
        }
        for (const Fact fact : written) {
            if (inside(fact) && !holds(fact)) passed_[fact] = 1;
            state_[task_.variable_of[fact]] = fact;
        }
        load();
    }

    // Whether the run has made a fact of the pattern true that some operator needs to achieve this goal.
    bool has_prepared(Fact goal) {
        if (task_.is_derived(goal)) return false;
        return std::ranges::any_of(projector_.writers(task_.variable_of[goal]), [&](Label label) {
            const Operator& op = task_.operators[label];
            spend(8);
            return std::ranges::find(op.effects, goal) != op.effects.end() &&
                   std::ranges::any_of(op.precondition, [&](Fact fact) { return passed_[fact] != 0; });
        });
    }

    // Appends the variables outside the pattern because of which these facts do not hold.
    void blame(const Facts& facts, std::vector<Variable>& variables) {
        for (const Fact fact : facts) {
            if (holds(fact) || inside(fact)) continue;
            if (task_.is_derived(fact)) {
                explain(task_.variable_of[fact], variables);
            } else {
                variables.push_back(task_.variable_of[fact]);
            }
        }
    }

  private:
    void load() {
        if (axioms_ == nullptr) return;
        for (const Fact fact : state_) projector_.layout()[fact].write(packed_.data());
        axioms_->load(packed_.data());
        spend(3 * static_cast<Work>(state_.size()));
    }

    // A true variable rests on the rules that fire, and a false one on a violated fact of each rule. A rule that the
    // pattern already refutes needs no other reason.
    void explain(Variable derived, std::vector<Variable>& variables) {
        std::vector<Variable> pending{derived};
        std::unordered_set<Variable> seen{derived};
        const auto follow = [&](Fact fact) {
            const Variable variable = task_.variable_of[fact];
            if (!inside(fact) && seen.insert(variable).second)
                (task_.is_derived(fact) ? pending : variables).push_back(variable);
        };
        while (!pending.empty()) {
            const Variable variable = pending.back();
            pending.pop_back();
            const bool is_true = holds(task_.first_fact[variable] + 1);
            for (const std::uint32_t rule : projector_.rules(variable)) {
                const Facts& body = task_.axioms[rule].body;
                spend(30 + 20 * static_cast<Work>(body.size()));
                const auto refutes = [&](Fact fact) { return inside(fact) && !holds(fact); };
                if (is_true ? !all_hold(body) : std::ranges::any_of(body, refutes)) continue;
                for (const Fact fact : body) {
                    if (holds(fact) == is_true) follow(fact);
                }
            }
        }
    }

    const Projector& projector_;
    const Task& task_;
    const std::vector<Variable>& pattern_;
    Facts state_;
    AxiomEvaluator* axioms_;  // null if derived conditions are taken to hold
    std::vector<Word> packed_;
    std::vector<char> passed_;  // by fact of the pattern: whether the run has made it true
};

}  // namespace

std::vector<Variable> find_flaws(Projector& projector, const Abstraction& projection, const Costs& costs, Facts state,
                                 std::uint64_t seed, bool with_derived) {
    const Task& task = projector.task();
    const Costs cheapest = projection.group_costs(costs);
    const std::vector<std::uint32_t> plan = projection.plan(cheapest, projection.index(state), seed);
    Execution execution(projector, projection, std::move(state), with_derived);
    std::vector<Variable> flaws;
    std::vector<Variable> conditions;  // of effects on the pattern that did not fire
    for (const std::uint32_t group : plan) {
        const Operator* chosen = nullptr;
        for (const Label op : projection.groups[group]) {
            if (costs[op] != cheapest[group]) continue;
            spend(30);
            if (execution.all_hold(task.operators[op].precondition)) {
                chosen = &task.operators[op];
                break;
            }
            execution.blame(task.operators[op].precondition, flaws);
        }
        if (chosen == nullptr) return flaws.empty() ? conditions : flaws;
        flaws.clear();
        for (const ConditionalEffect& effect : chosen->conditional) {
            if (execution.inside(effect.fact)) execution.blame(effect.condition, conditions);
        }
        execution.apply(*chosen);
    }
    const auto missed = [&](Fact fact) { return execution.inside(fact) && !execution.holds(fact); };
    if (!conditions.empty() && std::ranges::any_of(projector.goal(), missed)) return conditions;
    // Other goals add most to a pattern if they compete for its steps. One time in four, any goal may be chosen.
    if (mix(seed) % 4 != 0) {
        Facts related = projector.goal();
        std::erase_if(related, [&](Fact goal) { return execution.holds(goal) || !execution.has_prepared(goal); });
        execution.blame(related, flaws);
    }
    if (flaws.empty()) execution.blame(projector.goal(), flaws);
    return flaws;
}

}  // namespace ksearch
