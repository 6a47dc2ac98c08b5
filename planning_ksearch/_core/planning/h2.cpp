#include "planning/h2.hpp"

namespace ksearch {
namespace {

constexpr int kMaxRounds = 8;

void clear_variable(const Task& task, Bits bits, Variable variable) {
    clear_bits(bits, task.first_fact[variable], task.first_fact[variable + 1]);
}

// The first fact in a range that is in the set, or else the end of the range.
Fact first_bit(ConstBits bits, Fact first, Fact end) {
    for (; first < end; first += 64 - first % 64) {
        const Word rest = bits[first / 64] >> first % 64;
        if (rest != 0) return std::min(end, first + static_cast<Fact>(std::countr_zero(rest)));
    }
    return end;
}

}  // namespace

// One pass, which grows a set of pairs that is a subset of `possible`. The last row holds the single facts.
class H2::Pass {
  public:
    // In either direction, a step needs some facts, overwrites some variables and may make some facts true.
    struct Rule {
        Label op;
        Facts needs;
        std::vector<Variable> overwrites;
        Facts gives;
        Facts beside;  // the facts that it does not change must be compatible with these
        std::uint64_t tried_at = 0;
        bool fired = false;
    };

    Pass(const Task& task, const BitMatrix& possible)
        : task_(task),
          possible_(possible),
          facts_(task.state_fact_count()),
          pairs_(facts_ + 1, facts_),
          changed_at_(facts_ + 1),
          kept_(pairs_.words()) {
        // Without variables no fact is ever added, but the one state is reached all the same.
        if (facts_ == 0) changed_at_[0] = ++clock_;
    }

    void add(Fact fact, ConstBits others) {
        if (!test_bit(possible_[fact], fact)) return;
        if (!test_bit(pairs_[facts_], fact)) {
            set_bit(pairs_[facts_], fact);
            set_bit(pairs_[fact], fact);
            changed_at_[fact] = changed_at_[facts_] = ++clock_;
        }
        const Bits row = pairs_[fact];
        const ConstBits possible = possible_[fact];
        for (std::size_t w = 0; w < row.size(); ++w) {
            const Word fresh = others[w] & possible[w] & ~row[w];
            if (fresh == 0) continue;
            row[w] |= fresh;
            changed_at_[fact] = ++clock_;
            for_each_bit(fresh, 64 * w, [&](Fact other) {
                set_bit(pairs_[other], fact);
                changed_at_[other] = clock_;
            });
            spend(5 * std::popcount(fresh));
        }
    }

    // Runs to the fixed point, and marks the operators that never fired. Returns whether there were any.
    bool saturate(std::vector<Rule>& rules, Task& task) {
        for (std::uint64_t before = 0; before != clock_;) {
            before = clock_;
            for (Rule& rule : rules) attempt(rule);
        }
        bool pruned = false;
        for (const Rule& rule : rules) {
            task.operators[rule.op].usable = rule.fired;
            pruned = pruned || !rule.fired;
        }
        return pruned;
    }

    BitMatrix take() { return std::move(pairs_); }

  private:
    void attempt(Rule& rule) {
        spend(10 + static_cast<Work>(rule.needs.size()));
        const auto changed = [&](std::size_t row) { return changed_at_[row] > rule.tried_at; };
        if (rule.needs.empty() ? !changed(facts_) : std::ranges::none_of(rule.needs, changed)) return;
        rule.tried_at = clock_;
        const auto reached = [&](ConstBits row) {
            return std::ranges::all_of(rule.needs, [&](Fact fact) { return test_bit(row, fact); });
        };
        if (!rule.fired && !reached(pairs_[facts_])) return;
        std::ranges::copy(pairs_[facts_], kept_.begin());
        for (const Fact fact : rule.needs) intersect(kept_, pairs_[fact]);
        spend(static_cast<Work>((4 + kept_.size()) * (1 + rule.needs.size() + rule.gives.size() + rule.beside.size())));
        if (!rule.fired && !reached(kept_)) return;
        rule.fired = true;
        for (const Fact fact : rule.beside) intersect(kept_, possible_[fact]);
        for (const Variable variable : rule.overwrites) clear_variable(task_, kept_, variable);
        for (const Fact fact : rule.gives) set_bit(kept_, fact);
        for (const Fact fact : rule.gives) add(fact, kept_);
    }

    const Task& task_;
    const BitMatrix& possible_;
    std::size_t facts_;
    BitMatrix pairs_;
    std::vector<std::uint64_t> changed_at_;
    std::uint64_t clock_ = 0;
    std::vector<Word> kept_;
};

H2::H2(const Task& task, std::size_t goal)
    : task_(std::make_shared<Task>(task)), goal_(goal), facts_(task.state_fact_count()), forward_(facts_ + 1, facts_) {
    for (const Operator& op : task.operators) implied_.push_back(task.without_derived(op.precondition));
    assume_mutex_groups();
    // Backward knowledge reaches the forward pass only as missing operators. So every state that the remaining
    // operators reach respects the forward mutexes, dead ends too, and heuristics that rely on them stay consistent.
    for (int round = 0; round < kMaxRounds; ++round) {
        const bool pruned_forwards = run_forward();
        if (!run_backward() && !pruned_forwards) break;
    }
}

void H2::assume_mutex_groups() {
    const Task& task = *task_;
    for (Fact fact = 0; fact < facts_; ++fact) set_bit(forward_[facts_], fact);
    for (Fact fact = 0; fact < facts_; ++fact) {
        std::ranges::copy(forward_[facts_], forward_[fact].begin());
        clear_variable(task, forward_[fact], task.variable_of[fact]);
        set_bit(forward_[fact], fact);
        spend(static_cast<Work>(forward_.words() + task.domain(task.variable_of[fact])));
    }
    for (const Facts& group : task.mutex_groups) {
        for (const Fact a : group) {
            for (const Fact b : group) {
                if (a != b && a < facts_ && b < facts_) clear_bit(forward_[a], b);
            }
            spend(static_cast<Work>(group.size()));
        }
    }
}

// Sets `allowed` to the facts that may hold together with `facts`. If a variable has only one value left, and that is
// new information, the value is added to `facts`. Returns false if some variable has no value left.
bool H2::disambiguate(Facts& facts, Bits allowed) const {
    const Task& task = *task_;
    std::ranges::copy(forward_[facts_], allowed.begin());
    // The facts whose consequences are in `allowed` already.
    std::vector<Word> used(allowed.size());
    for (const Fact fact : facts) {
        intersect(allowed, forward_[fact]);
        set_bit(used, fact);
    }
    for (bool narrowed = true; std::exchange(narrowed, false);) {
        Work work = 2 * static_cast<Work>(facts_);
        for (Variable v = 0; v < task.state_variable_count(); ++v) {
            const Fact end = task.first_fact[v + 1];
            const Fact value = first_bit(allowed, task.first_fact[v], end);
            if (value == end) return false;
            if (test_bit(used, value) || first_bit(allowed, value + 1, end) != end) continue;
            set_bit(used, value);
            const bool removed = intersect(allowed, forward_[value]);
            if (removed || task.domain(v) > 2) facts.push_back(value);
            narrowed = narrowed || removed;
            work += static_cast<Work>(allowed.size());
        }
        spend(work);
    }
    return true;
}

bool H2::run_forward() {
    Task& task = *task_;
    std::vector<Pass::Rule> rules;
    for (Label i = 0; i < task.operators.size(); ++i) {
        const Operator& op = task.operators[i];
        if (!op.usable) continue;
        Pass::Rule& rule = rules.emplace_back(Pass::Rule{i, implied_[i], {}, op.possible_effects(), {}});
        for (const Fact fact : op.effects) rule.overwrites.push_back(task.variable_of[fact]);
        spend(200);
    }
    Pass pass(task, forward_);
    std::vector<Word> initial(forward_.words());
    for (const Fact fact : task.initial) set_bit(initial, fact);
    for (const Fact fact : task.initial) pass.add(fact, initial);
    const bool pruned = pass.saturate(rules, task);
    forward_ = pass.take();
    return pruned;
}

bool H2::run_backward() {
    Task& task = *task_;
    bool pruned = false;
    std::vector<Word> allowed(forward_.words());
    std::vector<Pass::Rule> rules;
    for (Label i = 0; i < task.operators.size(); ++i) {
        Operator& op = task.operators[i];
        if (!op.usable) continue;
        if (!disambiguate(implied_[i], allowed)) {
            op.usable = false;
            pruned = true;
            continue;
        }
        Pass::Rule& rule = rules.emplace_back(Pass::Rule{i, {}, {}, {}, implied_[i]});
        for (const ConditionalEffect& effect : op.conditional) rule.overwrites.push_back(task.variable_of[effect.fact]);
        std::ranges::sort(rule.overwrites);
        rule.overwrites.erase(std::unique(rule.overwrites.begin(), rule.overwrites.end()), rule.overwrites.end());
        const auto overwritten = [&](Fact fact) {
            return std::ranges::find(rule.overwrites, task.variable_of[fact]) != rule.overwrites.end();
        };
        for (const Fact fact : op.effects) {
            if (overwritten(fact)) continue;
            rule.needs.push_back(fact);
            rule.overwrites.push_back(task.variable_of[fact]);
        }
        std::ranges::remove_copy_if(implied_[i], std::back_inserter(rule.needs), overwritten);
        for (const Variable v : rule.overwrites) {
            for (Fact fact = task.first_fact[v]; fact < task.first_fact[v + 1]; ++fact) {
                if (test_bit(allowed, fact)) rule.gives.push_back(fact);
            }
        }
    }
    Pass pass(task, forward_);
    if (const auto& goal = task.goal(goal_)) {
        Facts facts = task.without_derived(*goal);
        if (disambiguate(facts, allowed)) {
            for (Fact fact = 0; fact < facts_; ++fact) {
                if (test_bit(allowed, fact)) pass.add(fact, allowed);
            }
        }
    }
    pruned = pass.saturate(rules, task) || pruned;
    backward_ = pass.take();
    return pruned;
}

void H2::close_under(const std::vector<Symmetry>& symmetries) {
    for (BitMatrix* pairs : {&forward_, &backward_}) {
        for (bool grew = true; std::exchange(grew, false);) {
            for (const auto& [image, preimages] : symmetries) {
                for (Fact a = 0; a < facts_; ++a) {
                    if (image[a] == a) continue;
                    for (Fact b = 0; b < facts_; ++b) {
                        if (!test_bit((*pairs)[a], b) || test_bit((*pairs)[image[a]], image[b])) continue;
                        set_bit((*pairs)[image[a]], image[b]);
                        set_bit((*pairs)[image[b]], image[a]);
                        grew = true;
                    }
                    spend(2 * static_cast<Work>(facts_));
                }
            }
        }
    }
    for (Label i = 0; i < implied_.size(); ++i) implied_[i] = task_->without_derived(task_->operators[i].precondition);
}

}  // namespace ksearch
