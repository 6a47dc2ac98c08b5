#include "abstractions/cartesian.hpp"

#include "abstractions/cartesian_graph.hpp"
#include "base/radix_queue.hpp"
#include "satisficing/landmarks.hpp"

namespace ksearch {
namespace {

// Returns, by fact, whether the delete relaxation reaches it without these operators. Derived facts are taken to hold,
// and conditional effects to fire, as they may in a CartesianGraph.
std::vector<char> reached_without(const Task& task, const std::vector<Label>& banned) {
    std::vector<char> reached(task.fact_count(), 1);
    std::fill_n(reached.begin(), task.state_fact_count(), 0);
    for (const Fact fact : task.initial) reached[fact] = 1;
    std::vector<Label> waiting;
    for (Label op = 0; op < task.operators.size(); ++op) {
        if (task.operators[op].usable && !std::ranges::binary_search(banned, op)) waiting.push_back(op);
    }
    const auto fire = [&](Label label) {
        const Operator& op = task.operators[label];
        if (!std::ranges::all_of(op.precondition, [&](Fact fact) { return reached[fact] != 0; })) return false;
        for (const Fact fact : op.effects) reached[fact] = 1;
        for (const ConditionalEffect& effect : op.conditional) reached[effect.fact] = 1;
        return true;
    };
    spend(15 * static_cast<Work>(task.operators.size()));
    while (std::erase_if(waiting, fire) > 0) spend(8 * static_cast<Work>(waiting.size()));
    return reached;
}

class CartesianRefinement {
  public:
    CartesianRefinement(const Projector& projector, const Costs& costs)
        : projector_(projector), task_(projector.task()), costs_(costs), graph_(projector) {}

    void aim_at_goal(Fact fact) {
        if (std::ranges::find(projector_.goal(), fact) == projector_.goal().end() || task_.is_derived(fact)) {
            throw std::invalid_argument("not a stored fact of the goal");
        }
        goal_ = fact;
        if (task_.domain(task_.variable_of[fact]) > 1) graph_.split(1, {fact});
    }

    bool aim_at_landmark(Fact fact) {
        std::vector<Label> achievers;
        for (const Label op : projector_.writers(task_.variable_of[fact])) {
            const Facts effects = task_.operators[op].possible_effects();
            if (std::ranges::find(effects, fact) != effects.end()) achievers.push_back(op);
            spend(30 + static_cast<Work>(effects.size()));
        }
        const std::vector<char> before = reached_without(task_, achievers);
        if (std::ranges::all_of(projector_.goal(), [&](Fact goal) { return before[goal] != 0; })) return false;
        graph_.restrict_to(before, achievers);
        return true;
    }

    void refine(const std::vector<Facts>& starts, std::size_t max_bytes, Work until) {
        const auto may_go_on = [&] { return graph_.bytes() < max_bytes && spent() < until; };
        while (may_go_on()) {
            find_cheapest_plans();
            flaws_.clear();
            for (const Facts& start : starts) run_plan(start);
            if (flaws_.empty()) return;
            for (const Flaw& flaw : flaws_) {
                if (may_go_on()) graph_.split(flaw.state, flaw.wanted);
            }
        }
    }

    [[nodiscard]] std::shared_ptr<Abstraction> finish() const {
        const auto abstraction = std::make_shared<ExplicitAbstraction>();
        abstraction->size = graph_.size();
        abstraction->map = graph_.tree();
        std::vector<std::uint32_t> group_of(task_.operators.size(), kNone);
        Array<AbstractTransition> transitions;
        for (std::uint32_t state = 0; state < graph_.size(); ++state) {
            if (is_goal(state)) abstraction->goals.push_back(state);
            for (const auto& [op, source] : graph_.into(state)) {
                if (group_of[op] == kNone) {
                    group_of[op] = static_cast<std::uint32_t>(abstraction->groups.size());
                    abstraction->groups.push_back(std::span(&op, 1));
                }
                transitions.push_back({source, group_of[op], state});
            }
            spend(10 + 5 * static_cast<Work>(graph_.into(state).size()));
        }
        spend(10'000 + static_cast<Work>(group_of.size()));
        abstraction->complete(transitions, projector_.costs());
        return abstraction;
    }

  private:
    struct Node {
        Cost distance = kInfinity;
        CartesianGraph::Arc next{};
        bool flawed = false;
    };
    // A state has at most one flaw at a time, since the first split changes it.
    struct Flaw {
        std::uint32_t state;
        Facts wanted;     // the values of one variable with which the plan would go on
        double fraction;  // of the variable's values that the state allows
    };

    [[nodiscard]] bool is_goal(std::uint32_t state) const {
        return state == CartesianGraph::kOutside || (goal_ != kNone && graph_.allows(state, goal_));
    }

    void find_cheapest_plans() {
        nodes_.assign(graph_.size(), {});
        queue_.clear();
        for (std::uint32_t state = 0; state < graph_.size(); ++state) {
            if (!is_goal(state)) continue;
            nodes_[state].distance = 0;
            queue_.push(0, state);
        }
        while (!queue_.empty()) {
            const Ranked entry = queue_.pop();
            if (entry.cost > nodes_[entry.id].distance) continue;
            for (const auto& [op, source] : graph_.into(entry.id)) {
                const Cost reached = entry.cost + kStepsPerUnit * costs_[op] + 1;
                if (reached >= nodes_[source].distance) continue;
                nodes_[source] = {reached, {op, entry.id}};
                queue_.push(reached, source);
            }
            spend(60 + 3 * static_cast<Work>(graph_.into(entry.id).size()));
        }
    }

    // Of the reasons why one step fails, it keeps the one whose variable has been split most.
    void note_flaw(std::uint32_t state, Facts wanted) {
        if (wanted.empty()) return;
        const Variable variable = task_.variable_of[wanted[0]];
        const std::uint32_t count = graph_.count_values(state, variable);
        spend(40 + static_cast<Work>(task_.domain(variable)));
        if (wanted.size() == count) return;
        Flaw flaw{state, std::move(wanted), static_cast<double>(count) / task_.domain(variable)};
        if (!std::exchange(nodes_[state].flawed, true)) {
            flaws_.push_back(std::move(flaw));
        } else if (flaws_.back().state == state && flaw.fraction < flaws_.back().fraction) {
            flaws_.back() = std::move(flaw);
        }
    }

    // The step from `source` has given the variable a value that `target` does not allow. Returns one that it allows.
    Fact note_deviation(std::uint32_t source, const Operator& op, std::uint32_t target, Variable variable) {
        for (const ConditionalEffect& effect : op.conditional) {
            if (task_.variable_of[effect.fact] != variable) continue;
            for (const Fact fact : effect.condition) {
                if (!task_.is_derived(fact) && graph_.allows(source, fact)) note_flaw(source, {fact});
            }
        }
        Fact allowed = kNone;
        Facts wanted;
        for (Fact fact = task_.first_fact[variable]; fact < task_.first_fact[variable + 1]; ++fact) {
            if (!graph_.allows(target, fact)) continue;
            allowed = fact;
            if (graph_.allows(source, fact)) wanted.push_back(fact);
        }
        spend(static_cast<Work>(op.conditional.size() + 3 * std::size_t{task_.domain(variable)}));
        note_flaw(source, std::move(wanted));
        return allowed;
    }

    void run_plan(Facts real) {
        const auto holds = [&](Fact fact) { return task_.is_derived(fact) || real[task_.variable_of[fact]] == fact; };
        Facts successor;
        for (std::uint32_t state = graph_.tree()->of_facts(real);
             !is_goal(state) && nodes_[state].distance < kInfinity;) {
            const auto [label, target] = nodes_[state].next;
            const Operator& op = task_.operators[label];
            spend(100 + 3 * static_cast<Work>(real.size() + op.conditional.size()));
            for (const Fact fact : op.precondition) {
                if (holds(fact)) continue;
                note_flaw(state, {fact});
                real[task_.variable_of[fact]] = fact;
            }
            successor = real;
            for (const Fact fact : op.effects) successor[task_.variable_of[fact]] = fact;
            for (const ConditionalEffect& effect : op.conditional) {
                if (std::ranges::all_of(effect.condition, holds))
                    successor[task_.variable_of[effect.fact]] = effect.fact;
            }
            for (Variable variable = 0; variable < successor.size(); ++variable) {
                if (graph_.allows(target, successor[variable])) continue;
                successor[variable] = note_deviation(state, op, target, variable);
            }
            real.swap(successor);
            state = target;
        }
    }

    const Projector& projector_;
    const Task& task_;
    const Costs& costs_;
    CartesianGraph graph_;
    Fact goal_ = kNone;  // unless the aim is a landmark
    std::vector<Node> nodes_;
    RadixQueue queue_;
    std::vector<Flaw> flaws_;
};

}  // namespace

Facts find_landmarks(const Projector& projector) {
    const Task& task = projector.task();
    Transitions transitions(task);
    transitions.load(transitions.pack(task.initial).data());
    const RelaxedTask relaxed(task, projector.goal_index());
    Facts facts = task.without_derived(Landmarks(task, projector.goal_index(), relaxed, transitions).facts());
    std::erase_if(facts, [&](Fact fact) { return task.initial[task.variable_of[fact]] == fact; });
    return facts;
}

std::shared_ptr<Abstraction> refine_cartesian(const Projector& projector, Fact target, bool as_landmark,
                                              const Costs& costs, const std::vector<Facts>& starts,
                                              std::size_t max_bytes, Work max_work) {
    if (target >= projector.task().state_fact_count()) throw std::out_of_range("no such fact");
    const Work until = spent() + max_work;
    CartesianRefinement refinement(projector, costs);
    if (!as_landmark) {
        refinement.aim_at_goal(target);
    } else if (!refinement.aim_at_landmark(target)) {
        return nullptr;
    }
    refinement.refine(starts, max_bytes, until);
    return refinement.finish();
}

}  // namespace ksearch
